//! A running mean.

#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    sum: f64,
    pub count: u32,
}

impl Mean {
    pub fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }

    pub fn value(self) -> f64 {
        self.sum / f64::from(self.count)
    }
}
