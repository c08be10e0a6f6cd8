//! Picks the cubes to merge when a cell has more than its budget.
//!
//! The paper merges the cubes that share a cell of a fixed grid. Here the widths adapt: the set is
//! halved, again and again, across whichever variable its cubes differ most in.

use std::ops::Range;

use crate::domains::Interval;
use crate::model::Variable;

/// Cubes that differ by less than this share of their own width are merged whatever the budget.
const OVERLAP: f32 = 0.02;

#[derive(Clone, Debug)]
struct Group {
    members: Range<usize>,
    /// How much is lost by merging it, and the variable, end and value to halve it at.
    loss: f32,
    cut: (usize, usize, f32),
}

/// Scratch storage for grouping cubes.
#[derive(Clone, Debug, Default)]
pub(super) struct Clusters {
    order: Vec<usize>,
    groups: Vec<Group>,
    weights: Vec<f32>,
}

fn ends(range: Interval) -> [f32; 2] {
    if range.nan { [-1e30, 1e30] } else { [range.lo, range.hi].map(|end| end.clamp(-1e29, 1e29)) }
}

impl Clusters {
    /// Parts `count` cubes into at most `target` groups. `side` gives a cube's range of a variable.
    pub fn group(
        &mut self,
        count: usize,
        target: usize,
        variables: &[Variable],
        side: impl Fn(usize, usize) -> Interval,
    ) -> impl Iterator<Item = &[usize]> {
        self.order.clear();
        self.order.extend(0..count);
        self.weights.clear();
        self.weights.extend(variables.iter().enumerate().map(|(index, variable)| {
            let [low, high] = ends((0..count).fold(Interval::EMPTY, |hull, cube| hull.join(side(cube, index))));
            let weight = if variable.is_discrete { 1e3 } else if variable.steers { 1.0 } else { super::knob("NS", 0.05) as f32 };
            if high > low { weight / (high - low) } else { 0.0 }
        }));
        self.groups.clear();
        let all = self.measure(0..count, &side);
        self.groups.push(all);
        while self.groups.len() < target {
            let worst = (0..self.groups.len()).max_by(|a, b| self.groups[*a].loss.total_cmp(&self.groups[*b].loss));
            let Some(worst) = worst.filter(|worst| self.groups[*worst].loss > 0.0) else { break };
            let Group { members, cut: (variable, end, at), .. } = self.groups[worst].clone();
            let mut border = members.start;
            for place in members.clone() {
                if ends(side(self.order[place], variable))[end] <= at {
                    self.order.swap(place, border);
                    border += 1;
                }
            }
            self.groups[worst] = self.measure(members.start..border, &side);
            let rest = self.measure(border..members.end, &side);
            self.groups.push(rest);
        }
        self.groups.iter().map(|group| &self.order[group.members.clone()])
    }

    fn measure(&self, members: Range<usize>, side: &impl Fn(usize, usize) -> Interval) -> Group {
        let mut group = Group { members, loss: 0.0, cut: (0, 0, 0.0) };
        for (variable, weight) in self.weights.iter().enumerate().filter(|_| group.members.len() > 1) {
            let (mut least, mut most) = ([f32::MAX; 2], [f32::MIN; 2]);
            for cube in &self.order[group.members.clone()] {
                let ends = ends(side(*cube, variable));
                (least, most) = ([0, 1].map(|end| least[end].min(ends[end])), [0, 1].map(|end| most[end].max(ends[end])));
            }
            for end in 0..2 {
                let spread = most[end] - least[end];
                if spread * weight > group.loss && spread > OVERLAP * (most[1] - least[0]) {
                    let at = (least[end] + 0.5 * spread).min(most[end].next_down());
                    (group.loss, group.cut) = (spread * weight, (variable, end, at));
                }
            }
        }
        group
    }
}
