//! Colours. Blue and orange stay apart in every common kind of colour blindness.

use bevy_egui::egui::Color32;
use hypercubes::Verdict;

pub(crate) const YES: Color32 = Color32::from_rgb(62, 150, 220);
pub(crate) const NO: Color32 = Color32::from_rgb(230, 125, 30);
pub(crate) const MAYBE: Color32 = Color32::from_rgb(190, 190, 190);
/// Paler forms of no and yes, for plays of the real game that failed and passed.
pub(crate) const SAMPLED: [Color32; 2] = [Color32::from_rgb(244, 197, 155), Color32::from_rgb(169, 207, 238)];
/// The two stripes of a place where the hidden ranges hold both yes and no.
pub(crate) const MIXED: [Color32; 2] = [Color32::from_rgb(42, 96, 140), Color32::from_rgb(146, 82, 26)];

pub(crate) const BACKDROP: Color32 = Color32::from_rgb(17, 20, 26);
pub(crate) const GRID: Color32 = Color32::from_rgb(32, 37, 46);
pub(crate) const SOLID: Color32 = Color32::from_rgb(128, 138, 155);
pub(crate) const ONE_WAY: Color32 = Color32::from_rgb(196, 170, 128);
pub(crate) const BRICK: Color32 = Color32::from_rgb(200, 130, 160);
pub(crate) const ZONE: Color32 = Color32::from_rgb(110, 205, 165);
pub(crate) const SPAWN: Color32 = Color32::from_rgb(240, 228, 110);
pub(crate) const CORRIDOR: Color32 = Color32::from_rgb(190, 160, 245);
pub(crate) const ERROR: Color32 = Color32::from_rgb(255, 130, 120);
pub(crate) const BUTTON: Color32 = Color32::from_rgb(24, 104, 176);

pub(crate) fn of(verdict: Verdict) -> Color32 {
    match verdict {
        Verdict::Yes => YES,
        Verdict::No => NO,
        Verdict::Maybe => MAYBE,
    }
}
