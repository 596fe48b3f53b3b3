//! What someone might write in place of a dependency. Each gives ends and distances.

/// Myers' recurrence, for a pattern of at most 64 bytes.
pub fn myers(pattern: &[u8], text: &[u8], k: usize) -> Vec<(usize, usize)> {
    let mut equal = [0u64; 256];
    for (at, &byte) in pattern.iter().enumerate() {
        equal[usize::from(byte)] |= 1 << at;
    }
    let last = 1 << (pattern.len() - 1);
    let (mut rises, mut falls, mut distance) = (u64::MAX, 0, pattern.len());
    let mut found = Vec::new();
    for (at, &byte) in text.iter().enumerate() {
        let equal = equal[usize::from(byte)];
        let vertical = equal | falls;
        let horizontal = ((equal & rises).wrapping_add(rises) ^ rises) | equal;
        let (grew, shrank) = (falls | !(horizontal | rises), rises & horizontal);
        distance += usize::from(grew & last != 0);
        distance -= usize::from(shrank & last != 0);
        rises = shrank << 1 | !(vertical | grew << 1);
        falls = grew << 1 & vertical;
        if distance <= k {
            found.push((at + 1, distance));
        }
    }
    found
}

/// Counts the mismatches of each placement, and leaves it once past `k`.
pub fn mismatches(pattern: &[u8], text: &[u8], k: usize) -> Vec<(usize, usize)> {
    let mut found = Vec::new();
    'placements: for (start, window) in text.windows(pattern.len()).enumerate() {
        let mut distance = 0;
        for (a, b) in pattern.iter().zip(window) {
            distance += usize::from(a != b);
            if distance > k {
                continue 'placements;
            }
        }
        found.push((start + pattern.len(), distance));
    }
    found
}
