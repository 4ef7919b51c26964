//! Gile's (2011) bootstrap: the survey again, without replacement, in a population built from it.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::urn::{Classes, Urns};
use crate::prevalence::matrix::normalised;
use crate::prevalence::{Draw, Estimator, Respondents, Tally, Undefined};
use crate::random::Generator;

/// Stands for an infinite population. It is below 2⁵³, so that counts stay whole.
const UNLIMITED: f64 = 1e14;
/// Each class counts this many more recruits, chosen at random, so that none is a dead end.
const EXTRA_RECRUITS: f64 = 0.5;

/// The most places that are filled side by side.
const BATCH: usize = 32;

/// The observed tree, whose places each replicate fills with new people.
pub struct Shape {
    /// A recruiter is a place.
    places: Vec<Draw>,
    /// Runs of places that are close in time, and in which nobody recruited another.
    batches: Vec<Range<usize>>,
}

impl Shape {
    pub fn new(people: &Respondents) -> Self {
        let order = people.recruiters_first();
        let mut place = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&row, at)| place[row] = at);
        let placed = order.iter().map(|&row| {
            let draw = people.draws[row];
            Draw { recruiter: draw.link().map_or(draw.recruiter, |row| place[row]), ..draw }
        });
        let places: Vec<Draw> = placed.collect();
        let (mut batches, mut start) = (Vec::new(), 0);
        let longest = (places.len() / 16).clamp(1, BATCH);
        for (at, draw) in places.iter().enumerate() {
            if at - start == longest || draw.link().is_some_and(|recruiter| recruiter >= start) {
                batches.push(start..at);
                start = at;
            }
        }
        batches.push(start..places.len());
        Self { places, batches }
    }
}

pub struct Population {
    full: Urns,
    classes: Classes,
    /// For each kind, where its class's row of the affinities starts.
    row_of: Vec<usize>,
}

impl Population {
    pub fn new(tally: &Tally, estimator: Estimator, size: f64) -> Result<Self, Undefined> {
        let (analysis, degrees) = (tally.analysis, tally.degrees()?);
        let copies = copies(tally, &estimator.weights(tally, size)?, size.min(UNLIMITED));
        let (mut kinds, mut tie_ends, mut first) = (Vec::new(), Vec::new(), 0);
        for class in analysis.kinds.chunk_by(|a, b| a.class == b.class) {
            tie_ends.push((first..first + class.len()).map(|k| copies[k] * degrees[k]).sum());
            kinds.push((first, class.len()));
            first += class.len();
        }
        let count = analysis.classes;
        let shares = DVector::from_vec(normalised(tie_ends));
        let ties = ties(tally.recruitments(count, |kind| kind.class), &shares);
        let affinity = (0..count * count)
            .map(|cell| ties[(cell / count, cell % count)] / shares[cell % count]);
        let affinity = affinity.chain(std::iter::repeat_n(1.0, count)).collect();
        let row_of = analysis.kinds.iter().map(|kind| kind.class as usize * count).collect();
        let classes = Classes { kinds, degrees, affinity };
        Ok(Self { full: Urns::new(&classes, copies), classes, row_of })
    }

    pub fn recruit(&self, shape: &Shape, rng: Generator, urns: &mut Urns, draws: &mut Vec<Draw>) {
        // Two and three classes are the usual cases, and their loops unroll.
        match self.classes.kinds.len() {
            2 => self.fill(2, shape, rng, urns, draws),
            3 => self.fill(3, shape, rng, urns, draws),
            count => self.fill(count, shape, rng, urns, draws),
        }
    }

    /// A place whose proposal is refused waits for the others of its batch, and then tries again.
    /// So no proposal waits for the outcome of the one before it, which doubles the speed.
    #[inline(always)]
    fn fill(
        &self,
        count: usize,
        shape: &Shape,
        mut rng: Generator,
        urns: &mut Urns,
        draws: &mut Vec<Draw>,
    ) {
        urns.refill(&self.full);
        draws.clone_from(&shape.places);
        // Building the tables costs about as much as this many refusals.
        let patience = 8 + self.row_of.len() + self.classes.affinity.len();
        let (mut refusals, mut waiting) = (0, [(0, 0); BATCH]);
        for batch in &shape.batches {
            for (entry, place) in waiting.iter_mut().zip(batch.clone()) {
                *entry = (place, count * count);
                if let Some(earlier) = draws[place].link() {
                    draws[place].recruiter = draws[earlier].kind;
                    entry.1 = self.row_of[draws[earlier].kind as usize];
                }
            }
            let mut left = batch.len();
            while left > 0 {
                let mut urn = urns.open(&self.classes, count);
                for at in 0..std::mem::take(&mut left) {
                    let (place, row) = waiting[at % BATCH];
                    let (kind, taken) = urn.propose(row, &mut rng);
                    draws[place].kind = kind as u32;
                    waiting[left % BATCH] = (place, row);
                    left += usize::from(!taken);
                }
                refusals += left;
                if refusals >= patience {
                    urns.build(&self.classes);
                    refusals = 0;
                }
            }
        }
    }
}

/// Whole numbers of each kind that follow the weights, sum to `size`, and include the sample.
fn copies(tally: &Tally, weights: &[[f64; 2]], size: f64) -> Vec<f64> {
    let seen = tally.totals();
    let masses: Vec<f64> =
        (tally.counts.iter().zip(weights)).map(|(c, w)| c[0] * w[0] + c[1] * w[1]).collect();
    let scale = size / masses.iter().sum::<f64>();
    let unseen: Vec<f64> =
        masses.iter().zip(&seen).map(|(m, seen)| (scale * m - seen).max(0.0)).collect();
    let shrink = (size - seen.iter().sum::<f64>()) / unseen.iter().sum::<f64>().max(1e-9);
    // Rounding the running sum keeps every class, and every range of degrees, within one person.
    let mut running = 0.0_f64;
    let whole = unseen.iter().zip(&seen).map(|(unseen, seen)| {
        let before = running.round();
        running += unseen * shrink;
        seen + running.round() - before
    });
    whole.collect()
}

/// The share of the population's tie ends that join each pair of classes.
///
/// Depletion and unequal effort multiply the columns and rows of the recruitment counts, and leave
/// their odds ratios alone. So the counts are raked to the classes' `shares` of tie ends.
fn ties(counts: DMatrix<f64>, shares: &DVector<f64>) -> DMatrix<f64> {
    let mut ties = counts.map_with_location(|_, to, count| count + EXTRA_RECRUITS * shares[to]);
    for _ in 0..400 {
        let factors = shares.component_div(&ties.column_sum());
        ties = ties.map_with_location(|from, _, tie| tie * factors[from]).transpose();
        if factors.iter().all(|factor| (factor - 1.0).abs() < 1e-4) {
            break;
        }
    }
    0.5 * (&ties + ties.transpose())
}
