//! Roots of a function of one variable.

/// The root of `f` between `low` and `high`, if its sign differs there.
///
/// Chandrupatla's (1997) method: inverse quadratic interpolation where it is safe, or bisection.
pub fn bracketed(mut f: impl FnMut(f64) -> f64, low: f64, high: f64) -> Option<f64> {
    // Each is a point and its value. The root lies between the newest and the opposite one.
    let (mut newest, mut opposite) = ((low, f(low)), (high, f(high)));
    if newest.1.is_nan() || opposite.1.is_nan() || (newest.1 > 0.0) == (opposite.1 > 0.0) {
        return None;
    }
    let mut share = 0.5;
    loop {
        let x = newest.0 + share * (opposite.0 - newest.0);
        let mut dropped = std::mem::replace(&mut newest, (x, f(x)));
        if (newest.1 > 0.0) != (dropped.1 > 0.0) {
            std::mem::swap(&mut dropped, &mut opposite);
        }
        let ((a, at_a), (b, at_b), (c, at_c)) = (newest, opposite, dropped);
        let least = 5e-13 * (1.0 + a.abs()) / (b - a).abs();
        if at_a == 0.0 || least.is_nan() || least > 0.5 {
            return Some(if at_b.abs() < at_a.abs() { b } else { a });
        }
        let (place, height) = ((a - b) / (c - b), (at_a - at_b) / (at_c - at_b));
        share = 0.5;
        if height * height < place && (1.0 - height).powi(2) < 1.0 - place {
            let by_opposite = at_a / (at_b - at_a) * at_c / (at_b - at_c);
            let by_dropped = at_a / (at_c - at_a) * at_b / (at_c - at_b);
            share = (by_opposite + by_dropped * (c - a) / (b - a)).clamp(least, 1.0 - least);
        }
    }
}

#[test]
fn finds_a_root_or_says_that_there_is_none() {
    assert!((bracketed(|x| x.exp() - 2.0, -30.0, 30.0).unwrap() - 2.0_f64.ln()).abs() < 1e-11);
    assert!((bracketed(|x| (5.0 - x).tanh(), -900.0, 70.0).unwrap() - 5.0).abs() < 1e-11);
    assert_eq!(bracketed(|x| x * x + 1.0, -1.0, 1.0), None);
}
