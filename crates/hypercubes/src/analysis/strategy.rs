//! Learns which methods pay on a scene, by the volume that each has decided for its work.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    Plays,
    Boxes,
    /// Zonotopes, on a cell whose plays agree.
    Zonotopes,
    /// Zonotopes, on a cell whose plays do not.
    Cuts,
}

/// What is left of a round's figures after the next.
const MEMORY: f64 = 0.7;

#[derive(Clone, Debug, Default)]
pub(super) struct Strategy {
    work: [f64; 4],
    gain: [f64; 4],
    rounds: usize,
}

impl Strategy {
    pub fn next_round(&mut self) {
        self.work.iter_mut().chain(&mut self.gain).for_each(|figure| *figure *= MEMORY);
        self.rounds += 1;
    }

    pub fn record(&mut self, method: Method, work: u64, gain: f64) {
        self.work[method as usize] += work as f64;
        self.gain[method as usize] += gain;
    }

    /// Whether a method is tried on the cell at this place in the round. A poor one still gets a few, to prove itself on.
    pub fn tries(&self, method: Method, place: usize) -> bool {
        let (work, gain) = (self.work[method as usize], self.gain[method as usize]);
        let (all_work, all_gain) = (self.work.iter().sum::<f64>(), self.gain.iter().sum::<f64>());
        let pays = gain * all_work >= super::knob("PAY", 0.4) * all_gain * work;
        let is_cheap = work < 0.05 * all_work;
        let every = if pays { 1 } else if is_cheap { 4 } else { 32 };
        (place + self.rounds).is_multiple_of(every)
    }
}
