//! Names the numbers and flags of the world, so that a spawner can set them and a check can read them.

use std::collections::BTreeSet;

use bevy::ecs::component::ComponentId;
use bevy::prelude::Entity;
use hypercubes::scene::Var;

use super::loops::Carried;
use super::rotations::is_drift;
use super::systems::target;
use super::value::{Cell, Slot, State, Value};
use super::{Leaf, Machine};
use crate::native::data::Part;
use crate::native::marks::types::Type;
use crate::native::plan::is_engine;
use crate::native::program::{BOOL, FLOAT, Id, Node, Program};
use crate::native::survey::{BODY, Role, snake_case};

/// Where the real game keeps a variable.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Home {
    /// `None` for the body.
    pub entity: Option<Entity>,
    /// `None` for whether the entity is gone.
    pub component: Option<ComponentId>,
    /// `None` for whether it has the component.
    pub path: Option<Vec<Part>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub start: Var,
    /// Its node, unless it is constant or unknown.
    pub node: Option<Id>,
    /// What a check that reads it depends on.
    pub roots: Vec<Id>,
    pub home: Option<Home>,
    /// What it is a part of, for messages.
    pub owner: String,
    /// Whether it is the drift of a quaternion, which the game does not keep.
    pub is_drift: bool,
    is_of_engine: bool,
    leaf: Leaf,
}

impl Variable {
    pub fn is_in(&self, (cell, path): &Leaf) -> bool {
        target(*cell) == self.leaf.0 && self.leaf.1.starts_with(path)
    }

    pub fn is_of_body(&self) -> bool {
        self.home.as_ref().is_some_and(|home| home.entity.is_none())
    }

    pub fn is_same(&self, other: &Variable) -> bool {
        self.leaf == other.leaf
    }

    /// Whether a tick can give it another value.
    pub fn changes(&self, program: &Program) -> bool {
        let is_updated = |node: &Id| program.updates.get(node).is_some_and(|last| last != node);
        self.roots.iter().any(|root| is_updated(root) || program.is_unknown(*root))
    }

    /// Whether it is a part of the messages that are waiting.
    pub fn is_unread(&self) -> bool {
        matches!(self.leaf.0, Cell::Inbox(..) | Cell::Backlog(..))
    }

    pub fn is_of_level(&self) -> bool {
        self.home.as_ref().is_some_and(|home| home.entity.is_some())
    }

    /// Whether it is there only because the body has some component of Bevy's.
    pub fn is_decor(&self) -> bool {
        self.is_drift || (self.node.is_none() && self.is_of_engine && !self.name.starts_with("pos"))
    }

    /// The vector that it is a part of, or else itself.
    pub fn whole(&self) -> Leaf {
        (self.leaf.0, self.leaf.1[..self.leaf.1.len() - usize::from(self.name.contains('.'))].to_vec())
    }
}

type Found = Vec<(String, Vec<Part>, Id)>;

impl Machine<'_> {
    fn leaves(&self, value: &Value, name: &str, prefix: &str, path: &mut Vec<Part>, found: &mut Found) {
        let mut inside = |part: Part, name: &str| {
            path.push(part);
            self.leaves(&value.part(part), name, prefix, path, found);
            path.pop();
        };
        match value {
            Value::Scalar(id) | Value::Entity(id) => found.push((name.to_owned(), path.clone(), *id)),
            Value::Struct(kind, fields) => {
                for (place, (field, _)) in fields.iter().enumerate() {
                    let name = match (kind.name, *field) {
                        ("Vec3", "z") if name == "pos" && self.setting.mentions.is_flat => "pos_z".to_owned(),
                        ("Vec2" | "Vec3", _) => format!("{name}.{field}"),
                        ("Transform", "translation") if name.strip_prefix(prefix) == Some("transform") => {
                            format!("{prefix}pos")
                        }
                        (_, "0") if fields.len() == 1 => name.to_owned(),
                        _ => format!("{name}_{field}"),
                    };
                    inside(Part::Nth(place), &name);
                }
            }
            Value::Enum(kind, ..) if kind.name == "Option" => {
                inside(Part::Tag, &format!("{name}_is_some"));
                inside(Part::Variant(1), name);
            }
            Value::Enum(_, variants, ..) => {
                inside(Part::Tag, name);
                variants.iter().enumerate().for_each(|(place, variant)| {
                    inside(Part::Variant(place), &format!("{name}_{}", snake_case(variant)))
                });
            }
            Value::List(elements) => {
                (0..elements.len()).for_each(|place| inside(Part::Nth(place), &format!("{name}_{place}")));
                let flags = elements.iter().enumerate().filter(|(_, (flag, _))| self.program.known(*flag).is_none());
                found.extend(flags.map(|(place, (flag, _))| {
                    (format!("{name}_has_{place}"), [&path[..], &[Part::At(place)]].concat(), *flag)
                }));
            }
            _ => {}
        }
    }

    /// What the names of a cell's variables start with, and what of that names its entity.
    fn stem(&self, cell: Cell) -> (String, String) {
        let survey = &self.plan.survey;
        let Cell::World(slot) = cell else {
            let name = match cell {
                Cell::Inbox(_, kind) => format!("unread_{}", snake_case(kind.last_name())),
                Cell::Backlog(_, kind) => format!("left_{}", snake_case(kind.last_name())),
                other => snake_case(format!("{other:?}").split('(').next().unwrap_or_default()),
            };
            return (name, String::new());
        };
        let label = survey.label(slot.thing());
        let prefix = if label.is_empty() { String::new() } else { format!("{label}_") };
        let own = slot.component().map(|component| snake_case(survey.type_of(component).last_name()));
        let stem = match (slot, own) {
            (Slot::Has(..), Some(own)) => format!("{prefix}has_{own}"),
            (_, Some(own)) if own == label => own,
            (_, own) => format!("{prefix}{}", own.as_deref().unwrap_or("despawned")),
        };
        (stem, prefix)
    }

    fn named_leaves(&self, cell: Cell, value: &Value) -> Found {
        let ((stem, prefix), mut found) = (self.stem(cell), Vec::new());
        self.leaves(value, &stem, &prefix, &mut Vec::new(), &mut found);
        found
    }

    /// The cells that the spawner may speak of, as the world has them. Some can be read by reflection alone.
    fn mentioned_cells(&mut self) -> State {
        let (survey, mentions, mut cells) = (&self.plan.survey, self.setting.mentions, State::new());
        for (place, thing) in survey.things.iter().enumerate() {
            let is_meant = match thing.role {
                Role::Body | Role::Resource(_) => true,
                Role::Level(_) => mentions.has_word_from(survey.label(place)),
                _ => false,
            };
            let slots = thing
                .components
                .iter()
                .flat_map(|component| [Slot::Component(place, *component), Slot::Has(place, *component)]);
            for slot in slots.chain([Slot::Gone(place)]).filter(|_| is_meant) {
                let (cell, is_own) = (Cell::World(slot), place == BODY && !matches!(slot, Slot::Has(..)));
                let is_transform =
                    slot.component().is_some_and(|component| survey.type_of(component).name == "Transform");
                let is_wanted = is_own || is_transform || mentions.has_word_from(&self.stem(cell).0);
                let value = match slot {
                    _ if !is_wanted || (thing.is_resource() && !matches!(slot, Slot::Component(..))) => None,
                    Slot::Component(_, component) => survey.inspect(thing, component).map(|data| self.of_data(&data)),
                    _ => Some(self.as_found(cell)),
                };
                cells.extend(value.map(|value| (cell, value)));
            }
        }
        cells
    }

    /// The world as it is found, with a variable for each leaf that the spawner may set.
    pub(super) fn first_state(&mut self, carried: &mut Carried) -> State {
        let mut state = State::new();
        for cell in self.mentioned_cells().into_keys().filter(|cell| matches!(cell, Cell::World(Slot::Component(..)))) {
            let mut value = self.as_found(cell);
            for (_, path, first) in
                self.named_leaves(cell, &value).into_iter().filter(|(name, ..)| self.setting.mentions.may_set(name))
            {
                if let Value::Scalar(_) = value.at(&path)
                    && !is_drift(&value, &path)
                {
                    value = value.with_at(&path, Value::Scalar(self.carry(first, carried)));
                    let whole = &path[..path.len().saturating_sub(1)];
                    value = value.with_at(whole, self.with_any_length(value.at(whole)));
                    state.insert(cell, value.clone());
                }
            }
        }
        for (cell, path) in self.setting.restless.iter().map(|variable| &variable.leaf) {
            let value = state.get(cell).cloned().unwrap_or_else(|| self.as_found(*cell));
            if let Value::Scalar(first) = value.at(path) {
                state.insert(*cell, value.with_at(path, Value::Scalar(self.carry(first, carried))));
            }
        }
        for (reader, kind) in &self.setting.waiting {
            state.insert(Cell::Backlog(*reader, *kind), self.waiting(*reader, *kind));
        }
        state
    }

    fn home(&self, cell: Cell, path: &[Part]) -> Option<Home> {
        let Cell::World(slot) = cell else { return None };
        let entity = self.thing(slot.thing()).entity();
        Some(Home {
            entity,
            component: slot.component(),
            path: matches!(slot, Slot::Component(..)).then(|| path.to_vec()),
        })
    }

    /// All that is carried from tick to tick, and all that the spawner may speak of.
    pub(super) fn variables(&mut self, head: State, carried: &Carried) -> Vec<Variable> {
        let (mentioned, mut variables) = (self.mentioned_cells(), Vec::<Variable>::new());
        let cells: BTreeSet<Cell> = mentioned.keys().chain(head.keys()).copied().collect();
        self.state = head;
        self.contest(None);
        for cell in cells {
            let (held, seen, start) = (self.held(cell), self.get(cell), variables.len());
            let owner = match cell {
                Cell::World(Slot::Component(_, component)) => self.plan.survey.type_of(component),
                _ => Type::ANY,
            };
            let is_of_engine = !owner.is_foreign() || is_engine(owner.name);
            let found = mentioned.get(&cell).map(|found| self.named_leaves(cell, found)).unwrap_or_default();
            for (name, path, id) in self.named_leaves(cell, &held).into_iter().chain(found) {
                if variables[start..].iter().any(|known| known.leaf.1 == path) {
                    continue;
                }
                let bits = self.program.known(carried.firsts.get(&id).copied().unwrap_or(id)).unwrap_or(0);
                let start = match self.program.kind(id) {
                    FLOAT => Var::Number(f32::from_bits(bits as u32)),
                    BOOL => Var::Bool(bits != 0),
                    _ => Var::Int(bits as i64),
                };
                let node = Some(id).filter(|id| self.program.nodes[*id].0 == Node::Variable);
                let (roots, home) = (seen.at(&path).nodes().into_iter().chain([id]).collect(), self.home(cell, &path));
                variables.push(Variable {
                    name,
                    start,
                    node,
                    roots,
                    home,
                    owner: owner.to_string(),
                    is_drift: is_drift(&held, &path),
                    is_of_engine,
                    leaf: (cell, path),
                });
            }
        }
        variables
    }
}
