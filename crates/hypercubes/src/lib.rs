//! Proves what a game's physics loop does, for every spawn in a range.
//!
//! A [`scene::Scene`] has spawners, and a spawner has ranges, behaviours and checks. A [`Verifier`]
//! parts the ranges into regions that surely pass a check, surely fail it, or are undecided. A
//! [`Simulator`] runs single bodies by the same compiled code.
//!
//! ```
//! use hypercubes::scene::{Behaviour, Check, Property, Scene, Span, Spawner};
//! use hypercubes::{Options, Outcome, Verdict, Verifier};
//!
//! let arrives = Property::Reach { within: Span::Seconds(2.0), goal: "x > 10.0".into(), avoid: None };
//! let mut scene = Scene::default();
//! scene.spawners.push(
//!     Spawner::new("puck")
//!         .with_var("x", 0.0)
//!         .with_var("speed", 0.0..=20.0)
//!         .with_behaviour(Behaviour::Rule("x += speed * dt; speed *= 0.99;".into()))
//!         .with_check(Check::new("arrives", arrives)),
//! );
//!
//! let report = Verifier::new(&scene, 0, 0)?.run(&Options::default())?;
//! assert_eq!(report.outcome, Outcome::Refuted);
//! assert_eq!(report.verdict_at(&[15.0]), Verdict::Yes);
//! # Ok::<(), hypercubes::Error>(())
//! ```

mod domains;
mod error;
mod executors;
mod ir;
mod lang;
mod level;
#[doc(hidden)]
pub mod maps;
mod model;
mod options;
mod provers;
mod referee;
mod regions;
mod report;
mod round_steps;
pub mod scene;
mod search;
mod simulator;
mod spelling;
mod surveys;
mod verifier;

pub use domains::Trapezoid;
pub use error::{Error, printable};
pub use ir::Operation;
pub use options::{Cancel, Domain, Options, Vectors};
#[doc(hidden)]
pub use referee::{Referee, Timeline};
pub use regions::{Axis, Counterexample, Cut, Outcome, Region, Verdict};
pub use report::{CheckReport, Exits, Picture, Pixel, Play, Report, Sampled};
#[doc(hidden)]
pub use round_steps::round_steps;
pub use search::Stop;
pub use simulator::{Draws, Run, Simulator};
pub use surveys::{Doubt, Envelope, Hazard, Reason, Safety, Suggestion};
pub use verifier::{Progress, Verifier};
