//! Drawing people without replacement, in proportion to degree, at a cost that ignores their number.
//!
//! A class is proposed by its tie ends and a kind from its alias table (Walker 1977), both as they
//! stood when the tables were built. The proposal is accepted if that person is still there. Any
//! rule for building the tables again gives the same law, so they are built when refusals pile up.

use rand::RngExt;

use crate::random::Generator;

/// Draws compare whole numbers below 2⁶³.
const RANGE: f64 = i64::MAX as f64;
/// 2⁶⁴ over the golden ratio. A uniform number and its product with this fill the square evenly.
const MIX: u64 = 0x9E37_79B9_7F4A_7C15;

#[derive(Debug, Clone, Copy, Default)]
struct Slot {
    /// A proposal of this slot stays below this level, and otherwise moves to `alias`.
    stay: i64,
    alias: usize,
    /// A proposal of this kind is accepted below this level, which each draw lowers by `fall`.
    accept: i64,
    fall: i64,
}

#[derive(Debug, Clone, Default)]
pub struct Urns {
    slots: Vec<Slot>,
    /// How many of each kind were left when the tables were built.
    copies: Vec<f64>,
    /// For each recruiting class, the rising levels that divide the recruit's classes.
    levels: Vec<i64>,
    /// Space for building: each slot's height, and the short and the tall slots.
    heights: Vec<f64>,
    stacks: Vec<usize>,
    tie_ends: Vec<f64>,
}

/// What never changes as people are drawn.
pub struct Classes {
    /// Each class's first kind, and its number of kinds.
    pub kinds: Vec<(usize, usize)>,
    pub degrees: Vec<f64>,
    /// How strongly each class recruits a tie end of each. The last row, all ones, is for roots.
    pub affinity: Vec<f64>,
}

impl Urns {
    pub fn new(classes: &Classes, copies: Vec<f64>) -> Self {
        let slots = vec![Slot { accept: i64::MAX, ..Slot::default() }; copies.len()];
        let mut urns = Self { slots, copies, ..Self::default() };
        urns.build(classes);
        urns
    }

    pub fn refill(&mut self, full: &Self) {
        self.slots.clone_from(&full.slots);
        self.copies.clone_from(&full.copies);
        self.levels.clone_from(&full.levels);
    }

    /// `count` is the number of classes.
    #[inline(always)]
    pub fn open<'a>(&'a mut self, classes: &'a Classes, count: usize) -> Open<'a> {
        Open { slots: &mut self.slots, levels: &self.levels, kinds: &classes.kinds[..count] }
    }

    /// Vose's (1991) construction, for the people who are left.
    #[cold]
    pub fn build(&mut self, classes: &Classes) {
        self.heights.clear();
        for ((slot, copies), degree) in
            self.slots.iter_mut().zip(&mut self.copies).zip(&classes.degrees)
        {
            *copies -= ((i64::MAX - slot.accept.max(0)) as f64 / slot.fall.max(1) as f64 + 0.5)
                .min(*copies) as i64 as f64;
            // Rounding the fall up leaves nothing after the last person.
            slot.fall = ((RANGE / *copies * (1.0 + 1e-15)) as i64).saturating_add(1);
            slot.accept = if *copies > 0.0 { i64::MAX } else { 0 };
            self.heights.push(*copies * degree);
        }
        self.tie_ends.clear();
        self.stacks.resize(self.slots.len(), 0);
        for &(first, kinds) in &classes.kinds {
            let heights = &mut self.heights[first..first + kinds];
            let (slots, total) = (&mut self.slots[first..], heights.iter().sum::<f64>());
            self.tie_ends.push(total);
            // The short slots fill the stack from its start, and the tall ones from its end.
            let (mut short, mut tall, scale) = (0, kinds, kinds as f64 / total.max(1e-100));
            for (place, height) in heights.iter_mut().enumerate() {
                *height *= scale;
                (slots[place].stay, slots[place].alias) = (i64::MAX, first + place);
                (self.stacks[short], self.stacks[tall - 1]) = (place, place);
                (short, tall) = if *height < 1.0 { (short + 1, tall) } else { (short, tall - 1) };
            }
            while short > 0 && tall < kinds {
                let (low, high) = (self.stacks[short - 1], self.stacks[tall]);
                (slots[low].stay, slots[low].alias) = ((heights[low] * RANGE) as i64, first + high);
                heights[high] -= 1.0 - heights[low];
                self.stacks[short - 1] = high;
                (short, tall) =
                    if heights[high] < 1.0 { (short, tall + 1) } else { (short - 1, tall) };
            }
        }
        self.levels.clear();
        for row in classes.affinity.chunks(classes.kinds.len()) {
            let pulls = || row.iter().zip(&self.tie_ends).map(|(affinity, ends)| affinity * ends);
            let (scale, mut below) = (RANGE / pulls().sum::<f64>(), 0.0);
            self.levels.extend(pulls().map(|pull| {
                below += pull;
                (below * scale) as i64
            }));
        }
    }
}

/// The urns between two buildings of their tables.
pub struct Open<'a> {
    slots: &'a mut [Slot],
    levels: &'a [i64],
    kinds: &'a [(usize, usize)],
}

impl Open<'_> {
    /// One proposal for a recruiter whose class's row of `affinity` starts at `row`: a kind, and
    /// whether it was taken.
    #[inline(always)]
    pub fn propose(&mut self, row: usize, rng: &mut Generator) -> (usize, bool) {
        // The class takes the high bits, the kind the low ones, and the acceptance a mix of all.
        let bits = rng.random::<u64>();
        let levels = &self.levels[row..row + self.kinds.len() - 1];
        let class = levels.iter().filter(|&&level| level <= (bits >> 1) as i64).count();
        let (first, kinds) = self.kinds[class];
        let spun = (bits & u64::from(u32::MAX)) * kinds as u64;
        let place = first + (spun >> 32) as usize;
        let Slot { stay, alias, .. } = self.slots[place];
        let kind = std::hint::select_unpredictable((spun << 32 >> 1) < stay as u64, place, alias);
        let slot = &mut self.slots[kind];
        let taken = ((bits.wrapping_mul(MIX) >> 1) as i64) < slot.accept;
        slot.accept -= std::hint::select_unpredictable(taken, slot.fall, 0);
        (kind, taken)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;

    /// One class, whose tables are built again after every fifth refusal.
    fn draws(copies: &[f64], degrees: &[f64], count: usize, rng: &mut Generator) -> Vec<usize> {
        let kinds = vec![(0, copies.len())];
        let classes = Classes { kinds, degrees: degrees.to_vec(), affinity: vec![1.0; 2] };
        let (mut urns, mut drawn) = (Urns::new(&classes, copies.to_vec()), Vec::new());
        let mut refusals = 0;
        while drawn.len() < count {
            match urns.open(&classes, 1).propose(0, rng) {
                (kind, true) => drawn.push(kind),
                _ if refusals % 5 == 4 => urns.build(&classes),
                _ => {}
            }
            refusals += 1;
        }
        drawn
    }

    #[test]
    fn gives_everyone_once_however_far_apart_their_degrees() {
        let (copies, degrees) = ([3.0, 1.0, 0.0, 2.0, 4.0], [1.0, 1e12, 5.0, 0.1, 7.0]);
        let mut taken = [0.0; 5];
        draws(&copies, &degrees, 10, &mut stream(1, 0)).iter().for_each(|&k| taken[k] += 1.0);
        assert_eq!(taken, copies);
    }

    #[test]
    fn two_draws_have_the_law_of_successive_sampling() {
        let (copies, degrees) = ([2.0, 1.0, 3.0], [1.0, 6.0, 1.0]);
        let (mut seen, mut rng) = ([[0.0; 3]; 3], stream(1, 0));
        for _ in 0..100_000 {
            let drawn = draws(&copies, &degrees, 2, &mut rng);
            seen[drawn[0]][drawn[1]] += 1.0;
        }
        for (a, b) in (0..9).map(|cell| (cell / 3, cell % 3)) {
            let second = (copies[b] - f64::from(a == b)) * degrees[b] / (11.0 - degrees[a]);
            let expected = 100_000.0 * copies[a] * degrees[a] / 11.0 * second;
            assert!((seen[a][b] - expected).abs() <= 4.0 * expected.sqrt(), "{a} {b}");
        }
    }
}
