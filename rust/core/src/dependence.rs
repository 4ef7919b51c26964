//! Sums over pairs of people by their distance in the recruitment forest, in linear time.

use nalgebra::DMatrix;

/// Calls `visit(sums)` for 1 to `reach` steps. `sums[i]` is the total of `values` over the
/// people who are exactly that far from person `i`. A negative recruiter marks a root.
fn by_distance(recruiter: &[i64], values: &[f64], reach: usize, mut visit: impl FnMut(&[f64])) {
    let links = || (0..).zip(recruiter).filter(|link| *link.1 >= 0).map(|(i, &r)| (i, r as usize));
    // The totals over descendants at this distance and at the two before, and over everyone.
    let mut below = [vec![0.0; values.len()], vec![0.0; values.len()], values.to_vec()];
    let (mut around, mut nearer) = (values.to_vec(), values.to_vec());
    for _ in 0..reach {
        below.rotate_left(1);
        let [two_nearer, one_nearer, here] = &mut below;
        here.fill(0.0);
        links().for_each(|(person, recruiter)| here[recruiter] += one_nearer[person]);
        std::mem::swap(&mut around, &mut nearer);
        around.copy_from_slice(here);
        // The paths through the recruiter, less those that come straight back down.
        links().for_each(|(i, recruiter)| around[i] += nearer[recruiter] - two_nearer[i]);
        visit(&around);
    }
}

/// `Σ zᵢ zⱼᵀ` over the ordered pairs that are 1 to `reach` steps apart. Each person has a row.
pub fn nearby_products(recruiter: &[i64], influences: &DMatrix<f64>, reach: usize) -> DMatrix<f64> {
    let mut nearby = DMatrix::zeros(influences.nrows(), influences.ncols());
    for (mut sums, own) in nearby.column_iter_mut().zip(influences.column_iter()) {
        by_distance(recruiter, own.as_slice(), reach, |further| {
            sums.iter_mut().zip(further).for_each(|(sum, value)| *sum += value);
        });
    }
    influences.tr_mul(&nearby)
}

/// The tree sandwich: `Σ zᵢ zⱼᵀ` over the ordered pairs at most `reach` steps apart, with `i = j`.
///
/// It is never less than the sum over `i = j` alone, in any direction. `influences` has a row for
/// each person.
pub fn sandwich(recruiter: &[i64], influences: &DMatrix<f64>, reach: usize) -> DMatrix<f64> {
    // In the coordinates where the floor is the identity, each eigenvalue is raised to 1.
    let floor = influences.tr_mul(influences);
    let whole = &floor + nearby_products(recruiter, influences, reach);
    let scales = floor.diagonal().map(|variance| variance.sqrt().max(1e-150));
    let scaled = |matrix: DMatrix<f64>| matrix.component_div(&(&scales * scales.transpose()));
    let floor = scaled(floor).symmetric_eigen();
    let power = |exponent: f64| {
        let powers = floor.eigenvalues.map(|v| if v > 1e-12 { v.powf(exponent) } else { 0.0 });
        &floor.eigenvectors * DMatrix::from_diagonal(&powers)
    };
    let whitened = power(-0.5).tr_mul(&scaled(whole)) * power(-0.5);
    let mut ratios = whitened.symmetric_eigen();
    ratios.eigenvalues.apply(|ratio| *ratio = ratio.max(1.0));
    (power(0.5) * ratios.recompose() * power(0.5).transpose())
        .component_mul(&(&scales * scales.transpose()))
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::random::seeded_cases())]

    #[test]
    fn matches_a_count_of_every_pair(
        people in proptest::collection::vec((-0.2..1.0_f64, -3.0..3.0_f64), 1..40),
    ) {
        let recruiter: Vec<i64> = (people.iter().zip(0..))
            .map(|(p, i)| if i == 0 { -1 } else { (p.0 * f64::from(i)).floor() as i64 })
            .collect();
        let values: Vec<f64> = people.iter().map(|p| p.1).collect();
        let distance = |mut a: i64, mut b: i64| {
            let mut steps = 0;
            while a != b && a.min(b) >= 0 {
                (a, b, steps) = (a.min(b), recruiter[a.max(b) as usize], steps + 1);
            }
            if a.min(b) < 0 { 0 } else { steps }
        };
        let count = values.len();
        let column = DMatrix::from_column_slice(count, 1, &values);
        for reach in 1..=6 {
            let found = nearby_products(&recruiter, &column, reach)[0];
            let pairs = (0..count * count).map(|cell| (cell / count, cell % count));
            let apart = pairs.filter(|&(a, b)| (1..=reach).contains(&distance(a as i64, b as i64)));
            assert!((found - apart.map(|(a, b)| values[a] * values[b]).sum::<f64>()).abs() < 1e-9);
        }
    }
}
