//! Which counts can be shown without making a protected count a linear combination of them.
//!
//! This is Gaussian elimination on sparse vectors. Arithmetic modulo a prime keeps it exact.

const PRIME: u64 = (1 << 31) - 1;

/// The entries that are not zero, by rising coordinate. The last one leads.
#[derive(Clone, Default)]
pub struct Vector(Vec<(u32, u32)>);

impl Vector {
    /// The coordinates must rise, and no value may be zero.
    pub fn new(entries: impl Iterator<Item = (u32, i64)>) -> Self {
        Self(entries.map(|(at, value)| (at, value.rem_euclid(PRIME as i64) as u32)).collect())
    }

    fn lead(&self) -> Option<usize> {
        self.0.last().map(|&(at, _)| at as usize)
    }

    /// Scaled to lead with 1.
    fn normalised(mut self) -> Self {
        let factor = self.0.last().map_or(1, |&(_, value)| inverse(u64::from(value)));
        for (_, value) in &mut self.0 {
            *value = (u64::from(*value) * factor % PRIME) as u32;
        }
        self
    }
}

/// By Fermat's little theorem.
fn inverse(value: u64) -> u64 {
    let (mut result, mut power, mut exponent) = (1, value, PRIME - 2);
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = result * power % PRIME;
        }
        power = power * power % PRIME;
        exponent >>= 1;
    }
    result
}

/// A running sum of vectors. Each value is brought below the prime only when it is read.
#[derive(Default)]
struct Sum {
    values: Vec<u64>,
    /// A bit for each coordinate that may not be zero.
    touched: Vec<u64>,
}

impl Sum {
    fn add(&mut self, factor: u64, entries: &[(u32, u32)]) {
        for &(at, value) in entries {
            let (at, product) = (at as usize, u64::from(value) * factor);
            // 2³¹ is 1 modulo the prime.
            self.values[at] += (product & PRIME) + (product >> 31);
            self.touched[at / 64] |= 1 << (at % 64);
        }
    }

    /// Takes out the leading entry, which is known to be no higher than `highest`.
    fn pop(&mut self, highest: usize) -> Option<(usize, u64)> {
        for word in (0..=highest / 64).rev() {
            while let Some(bit) = self.touched[word].checked_ilog2() {
                self.touched[word] ^= 1 << bit;
                let at = 64 * word + bit as usize;
                let value = std::mem::take(&mut self.values[at]) % PRIME;
                if value != 0 {
                    return Some((at, value));
                }
            }
        }
        None
    }
}

#[derive(Default)]
pub struct Suppression {
    /// A basis of what is shown, by leading coordinate. The rest are empty.
    shown: Vec<Vector>,
    /// What the basis leaves of each protected vector, by leading coordinate.
    protected: Vec<Vec<Vector>>,
    sum: Sum,
}

impl Suppression {
    pub fn protect(&mut self, vector: &Vector) {
        let remainder = self.reduced(vector);
        self.keep(remainder);
    }

    /// Shows all of these vectors, or none if together they would reveal a protected one.
    pub fn show<'a>(&mut self, vectors: impl Iterator<Item = &'a Vector>) -> bool {
        let mut leads = Vec::new();
        for vector in vectors {
            let remainder = self.reduced(vector);
            if let Some(lead) = remainder.lead() {
                self.shown[lead] = remainder.normalised();
                leads.push(lead);
            }
        }
        // A remainder can vanish only if its leading coordinate has just joined the basis.
        let affected: Vec<Vector> =
            leads.iter().flat_map(|&lead| std::mem::take(&mut self.protected[lead])).collect();
        let remainders: Option<Vec<Vector>> = affected
            .iter()
            .map(|vector| Some(self.reduced(vector)).filter(|rest| rest.lead().is_some()))
            .collect();
        let is_safe = remainders.is_some();
        if !is_safe {
            for lead in leads {
                self.shown[lead] = Vector::default();
            }
        }
        for remainder in remainders.unwrap_or(affected) {
            self.keep(remainder);
        }
        is_safe
    }

    fn keep(&mut self, remainder: Vector) {
        if let Some(lead) = remainder.lead() {
            self.protected[lead].push(remainder);
        }
    }

    /// Less as much of the basis as makes it zero, or makes it lead where the basis does not.
    fn reduced(&mut self, vector: &Vector) -> Vector {
        let Some(mut highest) = vector.lead() else { return Vector::default() };
        self.make_room(highest + 1);
        self.sum.add(1, &vector.0);
        let mut rest = Vec::new();
        while let Some((at, value)) = self.sum.pop(highest) {
            highest = at;
            // Only the lead of the result matters, so the entries below it stay as they are.
            match self.shown[at].0.split_last() {
                Some((_, below)) if rest.is_empty() => self.sum.add(PRIME - value, below),
                _ => rest.push((at as u32, value as u32)),
            }
        }
        rest.reverse();
        Vector(rest)
    }

    fn make_room(&mut self, width: usize) {
        if width > self.shown.len() {
            self.shown.resize_with(width, Vector::default);
            self.protected.resize_with(width, Vec::new);
            self.sum.values.resize(width, 0);
            self.sum.touched.resize(width.div_ceil(64), 0);
        }
    }
}
