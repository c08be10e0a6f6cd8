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

mod analysis;
mod domains;
mod error;
mod executors;
mod ir;
mod lang;
mod model;
mod referee;
mod report;
mod round_steps;
pub mod scene;
mod simulator;
mod suggest;

pub use analysis::{Cancel, Domain, Envelope, Options, Progress, Suggestion, Vectors, Verifier};
pub use domains::Trapezoid;
pub use error::{Error, printable};
pub use ir::Operation;
#[doc(hidden)]
pub use referee::{Referee, Timeline};
pub use report::{
    Axis, CheckReport, Counterexample, Cut, Doubt, Exits, Hazard, Outcome, Picture, Pixel, Play, Reason, Region,
    Report, Safety, Sampled, Stop, Verdict,
};
#[doc(hidden)]
pub use round_steps::round_steps;
pub use simulator::{Draws, Run, Simulator};
