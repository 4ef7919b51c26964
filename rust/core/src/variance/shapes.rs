//! The shapes of a forest's subtrees. Most people head one of a few small shapes, and all that the
//! model needs to know of the tree is worked out once for each shape.

use rustc_hash::FxHashMap;

use crate::tree::recruiters_first;

pub struct Person {
    pub row: u32,
    /// The recruiter's position in [`Shapes::people`]. A root has the one after the last person.
    pub recruiter: u32,
    pub shape: u32,
}

pub struct Shapes {
    /// Everyone comes before their recruiter.
    pub people: Vec<Person>,
    /// For each shape, the shapes of its recruits, which have lower numbers.
    pub recruits: Vec<Vec<u32>>,
    /// For each shape, whether it is that of a root, and how many people head it.
    pub is_root: Vec<bool>,
    pub counts: Vec<f64>,
}

impl Shapes {
    pub fn new(recruiter: &[i64]) -> Self {
        let link = |row: usize| usize::try_from(recruiter[row]).ok();
        let mut order = recruiters_first(recruiter.len(), link);
        order.reverse();
        let mut position = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&row, place)| position[row] = place);

        let mut shapes = Self { people: vec![], recruits: vec![], is_root: vec![], counts: vec![] };
        let mut below: Vec<Vec<u32>> = vec![Vec::new(); order.len()];
        let mut known = FxHashMap::default();
        for &row in &order {
            let mut recruits = std::mem::take(&mut below[row]);
            recruits.sort_unstable();
            let key = (link(row).is_none(), recruits);
            let shape = *known.entry(key).or_insert_with_key(|(is_root, recruits)| {
                shapes.recruits.push(recruits.clone());
                shapes.is_root.push(*is_root);
                shapes.counts.push(0.0);
                shapes.counts.len() as u32 - 1
            });
            shapes.counts[shape as usize] += 1.0;
            if let Some(above) = link(row) {
                below[above].push(shape);
            }
            let recruiter = link(row).map_or(order.len() as u32, |above| position[above]);
            shapes.people.push(Person { row: row as u32, recruiter, shape });
        }
        shapes
    }

    pub fn in_order(&self, values: &[f64]) -> Vec<f64> {
        self.people.iter().map(|person| values[person.row as usize]).collect()
    }
}
