//! The inner loops of the likelihood. Rows over the sizes are padded to whole vectors.

use std::array::from_fn;

use crate::numeric::lanes::{LANES, Lanes, exp, exp_in_range};

/// Times are solved for this many people at once.
const BLOCK: usize = 6 * LANES;
/// Few recruits are all but impossible at this rate. Past it, subnormal numbers slow the sums.
const HIGHEST_RATE: f64 = 200.0;

/// For each rising hazard, `q = exp(−τ)` and 1 over the density `Σ f(u) u qᵘ` of an interview then.
#[inline(always)]
pub fn solve_times(mass: &[f64], mean: f64, hazards: &[f64], times: &mut [[f64; 2]]) {
    // The hazard, `q` and the mean size of the unseen at the last interview solved.
    let (mut reached, mut latest, mut mean) = (0.0, 1.0, mean);
    for (hazards, times) in hazards.chunks(BLOCK).zip(times.chunks_mut(BLOCK)) {
        let hazards: [f64; BLOCK] = from_fn(|l| hazards[l.min(hazards.len() - 1)]);
        let (mut wanted, mut q, mut slope) = ([0.0; BLOCK], [0.0; BLOCK], [0.0; BLOCK]);
        // γ is convex and rising in q, so Newton's method falls to the root from a start above it.
        let rate = mean.recip();
        for l in 0..BLOCK {
            wanted[l] = exp(-hazards[l]);
            q[l] = latest * exp((reached - hazards[l]) * rate);
        }
        for _ in 0..200 {
            let value;
            (value, slope) = horner(mass, &q);
            let mut done = true;
            for l in 0..BLOCK {
                done &= (value[l] - wanted[l]).abs() <= 1e-8 * wanted[l];
            }
            if done {
                break;
            }
            for l in 0..BLOCK {
                q[l] -= (value[l] - wanted[l]) / slope[l];
            }
        }
        for (l, time) in times.iter_mut().enumerate() {
            *time = [q[l], (q[l] * slope[l]).recip()];
        }
        let last = BLOCK - 1;
        (reached, latest, mean) = (hazards[last], q[last], q[last] * slope[last] / wanted[last]);
    }
}

/// `γ(q) = Σ f(u) qᵘ` and its derivative.
#[inline(always)]
fn horner(mass: &[f64], q: &[f64; BLOCK]) -> ([f64; BLOCK], [f64; BLOCK]) {
    let (mut value, mut slope) = ([0.0; BLOCK], [0.0; BLOCK]);
    for mass in mass.iter().rev() {
        for l in 0..BLOCK {
            value[l] += mass;
            slope[l] = slope[l] * q[l] + value[l];
            value[l] *= q[l];
        }
    }
    std::hint::black_box((value, slope))
}

/// For each size, the probability of `recruits` at the rate `scale · effects[u]`, less the constant
/// `1 / recruits!`; or if `censored`, the probability of at least that many.
#[inline(always)]
pub fn recruit_row(scale: f64, effects: &[f64], recruits: usize, censored: bool, row: &mut [f64]) {
    let rate = |effects: Lanes| (effects * scale).min(Lanes([HIGHEST_RATE; LANES]));
    for (row, effects) in row.as_chunks_mut().0.iter_mut().zip(Lanes::of(effects)) {
        let [a, b, c, d] = rate(effects).0;
        *row = [exp_in_range(-a), exp_in_range(-b), exp_in_range(-c), exp_in_range(-d)];
        // The barrier stops the compiler from vectorising across the vectors, which is slower.
        std::hint::black_box(());
    }
    if recruits == 0 {
        return;
    }
    let factorial: f64 = (1..=recruits).map(|count| count as f64).product();
    let last_share = factorial.recip();
    for (row, effects) in row.as_chunks_mut().0.iter_mut().zip(Lanes::of(effects)) {
        let (rate, mut term) = (rate(effects), Lanes(*row));
        // `fewer` is kept in the units of `term`, which leaves out the factorial.
        let (mut fewer, mut count) = (Lanes::ZERO, 0.0);
        for _ in 0..recruits {
            count += 1.0;
            (fewer, term) = ((fewer + term) * count, term * rate);
        }
        *row = term.0;
        if censored {
            let (fewer, term) = ((fewer * last_share).0, (term * last_share).0);
            // Where the difference has lost its digits, the first term is nearly all of the tail.
            let tail = |l: usize| {
                if (term[l] < 1e-9) & (fewer[l] > 0.5) { term[l] } else { 1.0 - fewer[l] }
            };
            *row = Lanes::from_fn(tail).0;
        }
    }
}

/// `Σᵤ a(u) b(u) c(u) qᵘ`.
#[inline(always)]
pub fn weighted_sum([a, b, c]: [&[f64]; 3], q: f64) -> f64 {
    let (mut powers, mut sums) = (Lanes::powers(q), Lanes::ZERO);
    let stride = powers.0[LANES - 1];
    for ((a, b), c) in Lanes::of(a).zip(Lanes::of(b)).zip(Lanes::of(c)) {
        sums += (a * b) * (c * powers);
        powers = powers * stride;
    }
    sums.sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_have_their_hazards() {
        let mass = [0.1, 0.0, 0.5, 0.4];
        let hazards: Vec<f64> = (0..37).map(|i| 1e-9 * 1.9_f64.powi(i)).collect();
        let mut times = vec![[0.0; 2]; hazards.len()];
        solve_times(&mass, 3.2, &hazards, &mut times);
        for (hazard, [q, inverse]) in hazards.iter().zip(times) {
            let terms = || mass.iter().zip(1..).map(|(f, u)| (f * q.powi(u), f64::from(u)));
            assert!((terms().map(|t| t.0).sum::<f64>().ln() + hazard).abs() < 1e-8);
            assert!((terms().map(|t| t.0 * t.1).sum::<f64>() * inverse - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn the_recruits_probabilities_sum_to_one() {
        let effects = [1e-5, 0.3, 4.0, 900.0];
        let mut total = [0.0; 4];
        for (recruits, factorial) in [1.0, 1.0, 2.0, 1.0].into_iter().enumerate() {
            let mut row = [0.0; 4];
            recruit_row(1.5, &effects, recruits, recruits == 3, &mut row);
            total = from_fn(|l| total[l] + row[l] / factorial);
        }
        assert!(total.iter().all(|sum| (sum - 1.0).abs() < 1e-11));
    }
}
