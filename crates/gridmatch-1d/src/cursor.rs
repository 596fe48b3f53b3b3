use gridmatch_core::work;

/// One column of Sellers' table, which moves along a text and can skip ahead.
///
/// The column holds, for each prefix of the pattern, its least edit distance to a stretch of text
/// that ends at the cursor. Only the part down to the last entry within `max_errors` is computed
/// (Ukkonen's cut-off). Asked for rising ends, the cursor reads no text cell twice, and none that
/// is too far back to matter. That makes it the verifier of every filter here.
///
/// ```
/// use gridmatch_1d::EditCursor;
///
/// let (pattern, text) = (b"survey", b"a surgery");
/// let same = |p: usize, t: usize| pattern[p] == text[t];
/// let mut cursor = EditCursor::new(pattern.len(), 2);
/// assert_eq!(cursor.distance_at(4, same), None);
/// assert_eq!(cursor.distance_at(9, same), Some(2));
/// ```
#[derive(Clone, Debug)]
pub struct EditCursor {
    /// The entries down to the last that is within `max_errors`.
    column: Vec<usize>,
    pattern_len: usize,
    max_errors: usize,
    end: usize,
}

impl EditCursor {
    /// A cursor at the start of a text.
    pub fn new(pattern_len: usize, max_errors: usize) -> Self {
        let max_errors = max_errors.min(pattern_len);
        Self { column: Vec::new(), pattern_len, max_errors, end: 0 }
    }

    /// Goes back to the start, for another text.
    pub fn rewind(&mut self) {
        self.column.clear();
    }

    /// The distance of the best occurrence that ends at `end`, if it is within `max_errors`.
    ///
    /// `same(p, t)` says whether pattern cell `p` matches text cell `t`.
    pub fn distance_at(
        &mut self,
        end: usize,
        same: impl Fn(usize, usize) -> bool,
    ) -> Option<usize> {
        let earliest = end.saturating_sub(self.pattern_len.saturating_add(self.max_errors));
        if self.column.is_empty() || !(earliest..=end).contains(&self.end) {
            work::count(self.max_errors);
            self.column.clear();
            self.column.extend(0..=self.max_errors);
            self.end = earliest;
        }
        for at in self.end..end {
            self.step(|prefix| same(prefix, at));
        }
        self.end = end;
        self.column.get(self.pattern_len).copied()
    }

    #[inline]
    fn step(&mut self, same: impl Fn(usize) -> bool) {
        if self.column.len() <= self.pattern_len {
            self.column.push(self.max_errors + 1);
        }
        work::count(self.column.len() - 1);
        let (mut diagonal, mut above) = (0, 0);
        for (cell, entry) in self.column[1..].iter_mut().enumerate() {
            above = if same(cell) { diagonal } else { 1 + diagonal.min(above).min(*entry) };
            diagonal = std::mem::replace(entry, above);
        }
        while self.column.pop_if(|last| *last > self.max_errors).is_some() {}
    }
}
