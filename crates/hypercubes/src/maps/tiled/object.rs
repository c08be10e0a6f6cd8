//! Reads objects, with what they have from their templates and tiles.

use std::rc::Rc;

use super::super::node::{Field, Node};
use super::super::outline::add;
use super::super::{Object, Outline, Properties, Role, properties};
use super::Library;
use super::tileset::{Tilesets, UsedTile, class};
use crate::Error;

/// What an object or a template states.
#[derive(Default)]
pub(super) struct Draft {
    name: Option<String>,
    class: Option<String>,
    size: [Option<f64>; 2],
    degrees: Option<f64>,
    figure: Option<Figure>,
    tile: Option<UsedTile>,
    properties: Properties,
}

/// A shape other than a rectangle, which is also what a text and a tile have.
#[derive(Clone)]
enum Figure {
    Ellipse,
    Capsule,
    /// It does not depend on the object's size.
    Fixed(Outline),
}

impl Library<'_, '_> {
    /// The objects of a layer, or with no `tilesets` those of a tile.
    ///
    /// A tile's shapes show no tiles themselves, so a tileset and a template never wait for each other.
    pub fn objects(
        &mut self,
        group: &Node,
        offset: [f64; 2],
        tilesets: Option<&Tilesets>,
    ) -> Result<Vec<Object>, Error> {
        let mut objects = Vec::new();
        for node in group.children(&["object"], "objects")? {
            let mut draft = self.draft(&node, tilesets)?;
            if let Some(reference) = node.field("template") {
                draft = draft.over(&*self.template(&reference, tilesets.is_some())?);
            }
            objects.push(self.files.budget.object(draft.placed(add(offset, node.pair("x", "y")?)), &node)?);
        }
        Ok(objects)
    }

    fn template(&mut self, reference: &Field, has_tiles: bool) -> Result<Rc<Draft>, Error> {
        let key = (reference.path()?, has_tiles);
        if let Some(known) = self.templates.get(&key) {
            return Ok(Rc::clone(known));
        }
        let file = self.files.named(reference, "template")?;
        let document = file.parse()?;
        let root = document.root()?;
        let object = root.child("object")?.filter(|_| Role::of(&root) == Role::Template);
        let object = object.ok_or_else(|| reference.expected("the path of a template"))?;
        if let Some(inner) = object.field("template") {
            return Err(inner.error("a template cannot have a template").help("detach it in Tiled, and save it again"));
        }
        // Its gid counts from its own tileset, not from the map's.
        let tilesets = has_tiles.then(|| self.tilesets(&root)).transpose()?;
        let draft = Rc::new(self.draft(&object, tilesets.as_ref())?);
        self.templates.insert(key, Rc::clone(&draft));
        Ok(draft)
    }

    fn draft(&mut self, object: &Node, tilesets: Option<&Tilesets>) -> Result<Draft, Error> {
        let tile = match (object.field("gid"), tilesets) {
            (Some(gid), Some(tilesets)) => tilesets.find(gid.id()?, |cause| gid.error(cause))?,
            _ => None,
        };
        Ok(Draft {
            name: object.text("name"),
            class: class(object),
            size: [object.number("width")?, object.number("height")?],
            degrees: object.number("rotation")?,
            figure: figure(object)?,
            tile,
            properties: properties::of_tiled(object, &mut self.files.budget)?,
        })
    }
}

impl Draft {
    fn over(self, template: &Draft) -> Draft {
        Draft {
            name: self.name.or_else(|| template.name.clone()),
            class: self.class.or_else(|| template.class.clone()),
            size: [0, 1].map(|axis| self.size[axis].or(template.size[axis])),
            degrees: self.degrees.or(template.degrees),
            figure: self.figure.or_else(|| template.figure.clone()),
            tile: self.tile.or_else(|| template.tile.clone()),
            properties: properties::merged(self.properties, &template.properties),
        }
    }

    fn placed(self, place: [f64; 2]) -> Object {
        let Draft { name, mut class, size, degrees, figure, tile, mut properties } = self;
        let stated = size.map(|side| side.unwrap_or(0.0));
        let (outline, shapes) = if let Some(used) = tile {
            let tile = used.tile();
            class = class.or_else(|| tile.class.clone());
            properties = properties::merged(properties, &tile.properties);
            let stated = [0, 1].map(|axis| if stated[axis] == 0.0 { tile.size[axis] } else { stated[axis] });
            let (centre, size) = (used.centre(stated), stated.map(f64::abs));
            (Outline::Rectangle { centre, size, degrees: 0.0 }, used.shapes(size, centre))
        } else {
            let (centre, size) = (stated.map(|side| side / 2.0), stated.map(f64::abs));
            let outline = match figure {
                Some(Figure::Fixed(outline)) => outline,
                // A click with no drag, which is how points were made before Tiled had them.
                _ if size == [0.0; 2] => Outline::Point(centre),
                Some(Figure::Ellipse) => Outline::Ellipse { centre, size, degrees: 0.0 },
                Some(Figure::Capsule) => Outline::Capsule { centre, size, degrees: 0.0 },
                None => Outline::Rectangle { centre, size, degrees: 0.0 },
            };
            (outline, Vec::new())
        };
        let put = |outline: Outline| outline.turned(degrees.unwrap_or(0.0)).moved(place);
        let (outline, shapes) = (put(outline), shapes.into_iter().map(put).collect());
        let (name, class) = (name.unwrap_or_default(), class.unwrap_or_default());
        Object { name, class, centre: outline.centre(), outline, shapes, properties }
    }
}

fn figure(object: &Node) -> Result<Option<Figure>, Error> {
    let is = |name| {
        Ok::<_, Error>(if object.is_xml() { object.child(name)?.is_some() } else { object.flag(name)? == Some(true) })
    };
    Ok(if let Some(points) = points(object, "polygon")? {
        Some(Figure::Fixed(Outline::Polygon(points)))
    } else if let Some(points) = points(object, "polyline")? {
        Some(Figure::Fixed(Outline::Polyline(points)))
    } else if is("point")? {
        Some(Figure::Fixed(Outline::Point([0.0; 2])))
    } else if is("ellipse")? {
        Some(Figure::Ellipse)
    } else {
        is("capsule")?.then_some(Figure::Capsule)
    })
}

/// The points of the object's polygon or polyline, if it has one with any.
fn points(object: &Node, name: &'static str) -> Result<Option<Vec<[f64; 2]>>, Error> {
    let points: Result<Vec<_>, Error> = if object.is_xml() {
        let Some(element) = object.child(name)? else { return Ok(None) };
        let list = element.required("points")?;
        let point = |written| match str::split_once(written, ',') {
            Some((x, y)) => Ok([list.part(x).number()?, list.part(y).number()?]),
            None => Err(list.part(written).expected("a point such as `8,16`")),
        };
        list.text.split_whitespace().map(point).collect()
    } else {
        object.list(name)?.iter().map(|point| point.pair("x", "y")).collect()
    };
    Ok(Some(points?).filter(|points| !points.is_empty()))
}
