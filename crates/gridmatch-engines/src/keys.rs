/// Evaluates `$body` with `$key` as the key type of `$reading`.
macro_rules! with_key_type {
    ($reading:expr, $key:ident => $body:expr) => {
        match $reading.key_size() {
            1 => {
                type $key = u8;
                $body
            }
            2 => {
                type $key = u16;
                $body
            }
            4 => {
                type $key = u32;
                $body
            }
            _ => {
                type $key = u64;
                $body
            }
        }
    };
}

pub(crate) use with_key_type;
