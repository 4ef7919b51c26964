//! Gile's (2011) successive-sampling weights, in their large-sample form.

/// `1 / π` with `π = 1 − exp(−t·d)`, for the `t` at which the sample's weights sum to `size`.
/// For an infinite size they are in proportion to `1 / d`.
pub fn weights(degrees: &[f64], counts: &[f64], size: f64, tolerance: f64) -> Vec<f64> {
    let mut solver = Solver::default();
    solver.solve(degrees, counts, size, tolerance);
    solver.weights
}

/// Finds the weights for one size after another, each time from the last `t`.
#[derive(Debug, Clone, Default)]
pub struct Solver {
    time: f64,
    pub weights: Vec<f64>,
}

impl Solver {
    /// The relative error of the weights is about `tolerance`.
    pub fn solve(&mut self, degrees: &[f64], counts: &[f64], size: f64, tolerance: f64) {
        let people: f64 = counts.iter().sum();
        let (unseen, odds) = (size - people, &mut self.weights);
        odds.clear();
        if size.is_infinite() {
            return odds.extend(degrees.iter().map(|degree| degree.recip()));
        }
        odds.resize(degrees.len(), 1.0);
        if unseen <= 1e-9 * people {
            return;
        }
        // 1/π ≥ 1/(t·d) + ½, so this lies below the root. The log of the number unseen is convex in
        // t, so Newton's method rises to the root from below, however near the size is to the sample.
        let inverses: f64 = counts.iter().zip(degrees).map(|(count, degree)| count / degree).sum();
        let earliest = inverses / (size - 0.5 * people);
        let (mut time, mut step) = (self.time, 0.0);
        for _ in 0..200 {
            time = (time + step).max(earliest);
            let (mut total, mut slope, mut last) = (0.0, 0.0, (0.0, 0.0));
            for ((odds, degree), count) in odds.iter_mut().zip(degrees).zip(counts) {
                // Strata come in order of degree, so many share the last one's odds.
                if *degree != last.0 {
                    let x = time * degree;
                    last = (*degree, if x > 0.01 { x.exp() - 1.0 } else { x.exp_m1() }.recip());
                }
                *odds = last.1;
                total += count * *odds;
                slope += count * degree * *odds * (1.0 + *odds);
            }
            step = (total / unseen).ln() * total / slope;
            if step * step < tolerance * time * time {
                break;
            }
        }
        self.time = time + step;
        // The last step is taken to first order, which leaves an error of its square.
        for (odds, degree) in odds.iter_mut().zip(degrees) {
            *odds = 1.0 + *odds * (1.0 - step * degree * (1.0 + *odds)).max(0.0);
        }
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::random::seeded_cases())]

    #[test]
    fn the_weights_sum_to_the_size(
        logs in proptest::collection::vec(0.0..27.0_f64, 1..40),
        log_unseen in -3.0..23.0_f64,
    ) {
        let degrees: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
        let size = 3.0 * degrees.len() as f64 + log_unseen.exp();
        let found = weights(&degrees, &vec![3.0; degrees.len()], size, 1e-12);
        assert!(found.iter().all(|&weight| weight >= 1.0));
        assert!((3.0 * found.iter().sum::<f64>() / size - 1.0).abs() < 1e-9);
    }
}
