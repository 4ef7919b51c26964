//! The recruitment forest, and the text labels that link it.

pub mod labels;

/// In an array of recruiters, these stand where a row number would.
pub const SEED: i64 = -1;
pub const ORPHAN: i64 = -2;

/// Each person's wave, and the row of the seed or orphan at the top of their tree.
///
/// An orphan was recruited by someone, so counts as wave 1. The error lists the rows of a cycle.
pub fn waves_and_roots(recruiters: &[i64]) -> Result<(Vec<i64>, Vec<i64>), Vec<usize>> {
    const UNVISITED: i64 = -1;
    const ON_PATH: i64 = -2;
    let mut waves = vec![UNVISITED; recruiters.len()];
    let mut roots = vec![0; recruiters.len()];
    let mut path = Vec::new();
    for start in 0..recruiters.len() {
        let mut row = start;
        while waves[row] == UNVISITED {
            if recruiters[row] < 0 {
                waves[row] = i64::from(recruiters[row] == ORPHAN);
                roots[row] = row as i64;
            } else {
                waves[row] = ON_PATH;
                path.push(row);
                row = recruiters[row] as usize;
            }
        }
        if waves[row] == ON_PATH {
            return Err(path.into_iter().skip_while(|&other| other != row).collect());
        }
        while let Some(recruit) = path.pop() {
            (waves[recruit], roots[recruit]) = (waves[row] + 1, roots[row]);
            row = recruit;
        }
    }
    Ok((waves, roots))
}

/// The rows in their own order, except that nobody comes before their recruiter.
pub fn recruiters_first(people: usize, recruiter: impl Fn(usize) -> Option<usize>) -> Vec<usize> {
    let mut placed = vec![false; people];
    let mut order = Vec::with_capacity(people);
    for start in 0..people {
        let (from, mut next) = (order.len(), Some(start));
        while let Some(row) = next.filter(|&row| !placed[row]) {
            placed[row] = true;
            order.push(row);
            next = recruiter(row);
        }
        order[from..].reverse();
    }
    order
}

#[test]
fn walks_a_forest_and_finds_a_cycle() {
    let forest = waves_and_roots(&[3, SEED, ORPHAN, 1, 2]);
    assert_eq!(forest, Ok((vec![2, 0, 1, 1, 2], vec![1, 1, 2, 1, 2])));
    assert_eq!(waves_and_roots(&[1, 2, 3, 1]), Err(vec![1, 2, 3]));
}
