//! A spawner: what its bodies start as, what moves them, and what is checked of them.

use serde::{Deserialize, Serialize};

use super::{Frames, Point, Span, Start, Timestep, Var, Vars, is_default};

/// A source of bodies.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_ecs::component::Component, bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Spawner {
    /// What reports call it.
    pub name: String,
    /// What a body starts with. `"pos.x"` and `"pos.y"` make a `Vec2` called `pos`.
    pub vars: Vars,
    /// A range for some of the variables. No body spawns with all of those strictly within them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hole: Vars,
    /// With this, a tick is a frame and not the scene's timestep.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub frames: Option<Frames>,
    /// The variables that place a body in the world. If empty, those of `pos`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub position: Vec<String>,
    /// The entity or object of the level file that the position is measured from.
    #[serde(default, skip_serializing_if = "is_default")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub start: Option<Start>,
    /// Sets `vel` from an angle and a speed, before `on_spawn`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub launch: Option<Launch>,
    /// A rule that runs once for each body.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub on_spawn: Option<String>,
    /// The time from one body to the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interval: Option<Span>,
    /// What happens to a body on every tick, in order.
    #[serde(default)]
    pub behaviours: Vec<Behaviour>,
    /// What is to be proved.
    #[serde(default)]
    pub checks: Vec<Check>,
}

impl Spawner {
    /// A spawner with nothing in it yet.
    pub fn new(name: impl Into<String>) -> Spawner {
        Spawner { name: name.into(), ..Spawner::default() }
    }

    /// Adds or changes a variable.
    pub fn with_var(mut self, name: &str, var: impl Into<Var>) -> Spawner {
        self.vars.set(name, var);
        self
    }

    /// Adds a behaviour after the others.
    pub fn with_behaviour(mut self, behaviour: Behaviour) -> Spawner {
        self.behaviours.push(behaviour);
        self
    }

    /// Adds a check.
    pub fn with_check(mut self, check: Check) -> Spawner {
        self.checks.push(check);
        self
    }

    pub(crate) fn bounces(&self) -> bool {
        self.behaviours.iter().any(Behaviour::bounces)
    }

    /// The variables that place a body in the world, x first.
    pub fn position_vars(&self) -> Vec<&str> {
        if self.position.is_empty() {
            ["pos.x", "pos.y", "pos.z"].into_iter().filter(|name| self.vars.get(name).is_some()).collect()
        } else {
            self.position.iter().map(String::as_str).collect()
        }
    }

    /// The most ticks that a run takes to get through a time, or `None` for [`Span::Forever`].
    ///
    /// With [`Spawner::frames`], that includes the frame which shows that the time is over.
    pub fn ticks(&self, span: Span, timestep: Timestep) -> Option<u32> {
        match (self.frames.zip(self.vars.get(Frames::RATE)), span) {
            (Some((frames, rate)), Span::Seconds(seconds)) => match frames.most_within(seconds, rate.ends()[1]) {
                0 => Some(0),
                most => Some(most.saturating_add(1)),
            },
            _ => span.ticks(timestep),
        }
    }
}

/// The variables that a body's first velocity is made from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Launch {
    /// The variable with the degrees above the x axis.
    pub angle: String,
    /// The variable with the speed.
    pub speed: String,
    /// In 3D, the variable with the degrees from the x axis towards the z axis.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub yaw: Option<String>,
}

impl Launch {
    /// A launch in the plane of x and y.
    pub fn new(angle: impl Into<String>, speed: impl Into<String>) -> Launch {
        Launch { angle: angle.into(), speed: speed.into(), yaw: None }
    }
}

/// One step of a tick. All but rules act on the vectors `pos` and `vel`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Behaviour {
    /// Rule text.
    Rule(String),
    /// Rule text from a file.
    RuleFile(RuleFile),
    /// A constant pull downwards, in units a second squared.
    Gravity(f32),
    /// Loses about this share of the velocity in a second.
    Drag(f32),
    /// The highest speed.
    SpeedLimit(f32),
    /// Loses this much speed in a second, until the body rests.
    Friction(f32),
    /// A pull of `strength / distance²` towards a point.
    Attractor {
        /// The point.
        at: Point,
        /// The pull at a distance of 1. A negative one pushes.
        strength: f32,
        /// Within about this distance the pull fades, and does not grow without limit.
        #[serde(default, skip_serializing_if = "is_default")]
        softening: f32,
    },
    /// Steers towards a point.
    Homing {
        /// The point.
        target: Point,
        /// The speed that it tries to fly at.
        speed: f32,
        /// The most that the velocity changes in a second.
        steering: f32,
    },
    /// Adds the velocity to the position.
    Move,
    /// Bounces off the level's colliders.
    Bounce {
        /// The body's own radius.
        #[serde(default)]
        radius: f32,
    },
    /// Bounces off the level's colliders as a rectangle that does not turn. It meets all that is on its way.
    BounceBox {
        /// The body's own width and height.
        size: Point,
    },
    /// As [`Behaviour::Move`], but the bounce that follows it meets all that is on the way, however fast the body is.
    SweptMove,
    /// A constant push.
    Force {
        /// In units a second squared.
        acceleration: Point,
        /// The zone that it acts in. Without one, it acts everywhere.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        zone: Option<String>,
        /// A signal that the push is multiplied by.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        signal: Option<String>,
    },
    /// Air or water, which drags a body towards its own velocity.
    Wind {
        /// That of the air or the water.
        velocity: Point,
        /// About the share of the difference that a body loses in a second.
        drag: f32,
        /// The zone that it acts in. Without one, it acts everywhere.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        zone: Option<String>,
        /// A signal that the velocity is multiplied by.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        signal: Option<String>,
    },
}

impl Behaviour {
    pub(crate) fn bounces(&self) -> bool {
        matches!(self, Behaviour::Bounce { .. } | Behaviour::BounceBox { .. })
    }

    pub(crate) fn zone(&self) -> Option<&str> {
        if let Behaviour::Force { zone, .. } | Behaviour::Wind { zone, .. } = self { zone.as_deref() } else { None }
    }
}

/// A rule that is kept in a file of its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(transparent)]
#[non_exhaustive]
pub struct RuleFile {
    /// Its path under `assets/`.
    pub path: String,
    /// Its text, once that has been read.
    #[serde(skip)]
    pub text: Option<String>,
}

/// A property that a share of the spawns has to have.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Check {
    /// What reports call it.
    pub name: String,
    /// What makes a spawn a yes.
    pub property: Property,
    /// The percentage of spawns that have to be yes.
    #[serde(default = "everything", skip_serializing_if = "is_everything")]
    pub require: f64,
}

fn everything() -> f64 {
    100.0
}

fn is_everything(percentage: &f64) -> bool {
    *percentage == everything()
}

impl Check {
    /// A check that every spawn has the property.
    pub fn new(name: impl Into<String>, property: Property) -> Check {
        Check { name: name.into(), property, require: everything() }
    }
}

/// What makes a spawn a yes. Conditions are rule text, tested after the spawn and after each tick.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Property {
    /// A condition is true at one moment.
    At {
        /// The moment.
        time: Span,
        /// The condition.
        holds: String,
    },
    /// A condition comes true in time.
    Reach {
        /// The time that it has.
        within: Span,
        /// The condition.
        goal: String,
        /// A condition that may not come true earlier, or on the same tick.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        avoid: Option<String>,
    },
    /// A condition stays true.
    Always {
        /// For how long.
        during: Span,
        /// The condition.
        holds: String,
    },
    /// No variable becomes NaN.
    NeverNan {
        /// For how long.
        during: Span,
    },
    /// The body is outside a zone in time.
    Exits {
        /// The zone's name.
        zone: String,
        /// The time that it has.
        within: Span,
    },
}

impl Property {
    /// The time that the property speaks of.
    pub fn span(&self) -> Span {
        *self.clone().span_mut()
    }

    /// The time that the property speaks of, to change it.
    pub fn span_mut(&mut self) -> &mut Span {
        match self {
            Property::At { time: span, .. }
            | Property::Reach { within: span, .. }
            | Property::Exits { within: span, .. }
            | Property::Always { during: span, .. }
            | Property::NeverNan { during: span } => span,
        }
    }

    pub(crate) fn zone(&self) -> Option<&str> {
        if let Property::Exits { zone, .. } = self { Some(zone) } else { None }
    }

    /// Whether a body that passes has left the game.
    pub fn is_exit(&self) -> bool {
        matches!(self, Property::Reach { .. } | Property::Exits { .. })
    }
}
