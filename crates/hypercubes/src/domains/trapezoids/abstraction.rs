//! Few steps in place of many: the paper's abstraction of a function, and its compaction.

use super::{PADDING, Trapezoid, Trapezoids};

/// The ends of the line above all `corners` that is lowest in the middle. They are in the order of time.
fn roof(corners: &[[f64; 2]], [from, to]: [f64; 2]) -> [f64; 2] {
    if corners.iter().any(|[_, value]| !value.is_finite()) {
        return [f64::NAN; 2];
    }
    let mut hull: Vec<[f64; 2]> = Vec::new();
    for next in corners {
        while let [.., a, b] = hull[..]
            && (b[0] - a[0]) * (next[1] - a[1]) >= (b[1] - a[1]) * (next[0] - a[0])
        {
            hull.pop();
        }
        hull.push(*next);
    }
    let edge = hull.windows(2).find(|edge| edge[1][0] >= from.midpoint(to) && edge[1][0] > edge[0][0]);
    let slope = edge.map_or(0.0, |edge| (edge[1][1] - edge[0][1]) / (edge[1][0] - edge[0][0]));
    // Any slope will do, as the line is lifted over every corner.
    let first = corners.iter().map(|[moment, value]| value - slope * (moment - from)).fold(f64::NEG_INFINITY, f64::max);
    let last = first + slope * (to - from);
    [first, last].map(|end| end + if slope == 0.0 { 0.0 } else { PADDING * (first.abs() + last.abs()) })
}

/// One step around several.
fn merged(steps: &[Trapezoid]) -> Trapezoid {
    let during = [steps[0].during[0], steps[steps.len() - 1].during[1]];
    let side = |ends: fn(&Trapezoid) -> [f64; 2], sign: f64| {
        let corners = steps.iter().flat_map(|step| [0, 1].map(|end| [step.during[end], sign * ends(step)[end]]));
        roof(&corners.collect::<Vec<_>>(), during).map(|end| sign * end)
    };
    Trapezoid::new(during, side(|step| step.lower, -1.0), side(|step| step.upper, 1.0))
}

/// One step with level sides around several: a step of an interval step function.
fn levelled(steps: &[Trapezoid]) -> Trapezoid {
    let low = steps.iter().flat_map(|step| step.lower).fold(f64::INFINITY, f64::min);
    let high = steps.iter().flat_map(|step| step.upper).fold(f64::NEG_INFINITY, f64::max);
    Trapezoid::new([steps[0].during[0], steps[steps.len() - 1].during[1]], [low; 2], [high; 2])
}

impl Trapezoids {
    /// A function that is known by its bounds at each of some moments, and is straight between them.
    pub fn through(bounds: impl IntoIterator<Item = (f64, [f64; 2])>) -> Trapezoids {
        let bounds: Vec<_> = bounds.into_iter().collect();
        let step = |[(from, first), (to, last)]: [(f64, [f64; 2]); 2]| {
            Trapezoid::new([from, to], [first[0], last[0]], [first[1], last[1]])
        };
        Trapezoids(bounds.array_windows().copied().map(step).collect())
    }

    /// With fixed steps: one for each run of its own that ends before one of these places.
    pub(super) fn coarsened(&self, ends: &[usize], around: fn(&[Trapezoid]) -> Trapezoid) -> Trapezoids {
        let runs = ends.iter().scan(0, |start, end| Some(&self.0[std::mem::replace(start, *end)..*end]));
        Trapezoids(runs.map(around).collect())
    }

    /// With chosen steps: the ends of at most `count` runs, found by halving the one that loses most area.
    pub(super) fn chosen_ends(&self, count: usize) -> Vec<usize> {
        let loss = |start: usize, end: usize| {
            let own = self.0[start..end].iter().map(Trapezoid::area);
            // Where some steps have no bounds, all is lost by merging them with the others.
            let lost = merged(&self.0[start..end]).area() - own.clone().filter(|area| area.is_finite()).sum::<f64>();
            if end - start > 1 && own.clone().any(f64::is_finite) { lost } else { 0.0 }
        };
        let mut runs = Vec::from_iter((!self.0.is_empty()).then(|| (0, self.0.len(), loss(0, self.0.len()))));
        while runs.len() < count
            && let Some(worst) =
                (0..runs.len()).max_by(|a, b| runs[*a].2.total_cmp(&runs[*b].2)).filter(|worst| runs[*worst].2 > 0.0)
        {
            let (start, end, _) = runs[worst];
            let middle = usize::midpoint(start, end);
            runs.splice(worst..=worst, [(start, middle, loss(start, middle)), (middle, end, loss(middle, end))]);
        }
        runs.into_iter().map(|(_, end, _)| end).collect()
    }

    /// The trapezoid and the interval step function with these ends. Their meet is the paper's product.
    pub(super) fn abstractions(&self, ends: &[usize]) -> [Trapezoids; 2] {
        [self.coarsened(ends, merged), self.coarsened(ends, levelled)]
    }

    /// `count` steps around its own, each in up to three parts, so that none reaches past the extremes that it stands for.
    pub fn compacted(&self, count: usize) -> Trapezoids {
        let [slanted, level] = self.abstractions(&self.chosen_ends(count));
        slanted.meet(&level).unwrap_or(slanted)
    }
}
