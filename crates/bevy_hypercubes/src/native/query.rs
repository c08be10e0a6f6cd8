//! What the type of a query asks of an entity.

use bevy::ecs::component::ComponentId;

use super::marks::types::Type;
use super::survey::Survey;

pub(crate) enum Fetch {
    Entity,
    Read(ComponentId),
    /// A `Ref`.
    Tracked(ComponentId),
    Write(ComponentId),
    Has(ComponentId),
    Optional(Box<Fetch>),
    Tuple(Vec<Fetch>),
}

pub(crate) enum Filter {
    With(ComponentId),
    Without(ComponentId),
    /// `Changed` or `Added`.
    Changed(ComponentId),
    All(Vec<Filter>),
    Any(Vec<Filter>),
}

pub(crate) struct QueryShape {
    pub fetch: Fetch,
    /// It also asks for what is fetched.
    pub filter: Filter,
}

impl QueryShape {
    /// `None` if some part of it has no model.
    pub fn of(query: Type, survey: &Survey) -> Option<QueryShape> {
        let fetch = Fetch::of(query.argument(0), survey)?;
        let written =
            query.arguments.get(1).map_or(Some(Filter::All(Vec::new())), |filter| Filter::of(*filter, survey))?;
        // One that names `Disabled` sees entities that the survey leaves out.
        let is_plain = survey.disabling.iter().all(|disabling| !query.mentions(survey.type_of(*disabling)));
        is_plain.then(|| QueryShape { filter: Filter::All(vec![fetch.filter(), written]), fetch })
    }
}

impl Fetch {
    fn of(kind: Type, survey: &Survey) -> Option<Fetch> {
        let component = || survey.id_of(kind.argument(0));
        Some(match kind.name {
            "Entity" => Fetch::Entity,
            "&" => Fetch::Read(component()?),
            "Ref" => Fetch::Tracked(component()?),
            "&mut" | "Mut" => Fetch::Write(component()?),
            "Has" => Fetch::Has(component()?),
            "Option" => Fetch::Optional(Box::new(Fetch::of(kind.argument(0), survey)?)),
            "()" => Fetch::Tuple(kind.arguments.iter().map(|part| Fetch::of(*part, survey)).collect::<Option<_>>()?),
            _ => return None,
        })
    }

    /// What an entity needs for this to be fetched.
    pub fn filter(&self) -> Filter {
        match self {
            Fetch::Read(component) | Fetch::Tracked(component) | Fetch::Write(component) => Filter::With(*component),
            Fetch::Tuple(parts) => Filter::All(parts.iter().map(Fetch::filter).collect()),
            Fetch::Entity | Fetch::Has(_) | Fetch::Optional(_) => Filter::All(Vec::new()),
        }
    }

    pub fn writes(&self) -> bool {
        match self {
            Fetch::Write(_) => true,
            Fetch::Optional(inner) => inner.writes(),
            Fetch::Tuple(parts) => parts.iter().any(Fetch::writes),
            _ => false,
        }
    }
}

impl Filter {
    fn of(kind: Type, survey: &Survey) -> Option<Filter> {
        let component = || survey.id_of(kind.argument(0));
        let each = |tuple: Type| tuple.arguments.iter().map(|part| Filter::of(*part, survey)).collect::<Option<_>>();
        Some(match kind.name {
            "With" => Filter::With(component()?),
            "Without" => Filter::Without(component()?),
            "Changed" | "Added" => Filter::Changed(component()?),
            "()" => Filter::All(each(kind)?),
            "Or" => Filter::Any(each(kind.argument(0))?),
            _ => return None,
        })
    }

    /// Whether it holds, if what is known of an entity's components tells.
    pub fn holds(&self, has: &impl Fn(ComponentId) -> Option<bool>) -> Option<bool> {
        let combined = |parts: &[Filter], decisive: bool| {
            let answers: Vec<Option<bool>> = parts.iter().map(|part| part.holds(has)).collect();
            if answers.contains(&Some(decisive)) {
                Some(decisive)
            } else {
                (!answers.contains(&None)).then_some(!decisive)
            }
        };
        match self {
            Filter::With(component) => has(*component),
            Filter::Without(component) => has(*component).map(|has| !has),
            Filter::Changed(component) => has(*component).filter(|has| !has),
            Filter::All(parts) => combined(parts, false),
            Filter::Any(parts) => combined(parts, true),
        }
    }
}
