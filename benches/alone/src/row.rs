//! One line of the table: our time beside another's.

pub struct Row {
    pub ours: String,
    pub beside: &'static str,
    pub floor: Option<f64>,
    /// Ours and the other's, in milliseconds.
    pub times: [f64; 2],
}

impl Row {
    pub fn speed(&self) -> f64 {
        self.times[1] / self.times[0]
    }

    pub fn line(&self) -> String {
        let Self { ours, beside, floor, times: [our_time, other_time] } = self;
        let speed = self.speed();
        let floor = match floor {
            Some(floor) if speed < *floor => format!("{floor}, **missed**"),
            Some(floor) => floor.to_string(),
            None => String::new(),
        };
        format!("| {ours} | {beside} | {our_time:.3} | {other_time:.3} | {speed:.2} | {floor} |\n")
    }
}
