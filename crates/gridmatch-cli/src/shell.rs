//! Writing the command that is running so that it can be typed again.

use std::ffi::OsString;

use crate::escape::is_hazard;

/// `args` with `more` options after the subcommand, where no `--` can have come yet. There is none
/// if some word has no spelling that all the system's usual shells read alike.
pub fn command_with(args: impl Iterator<Item = OsString>, more: &str) -> Option<String> {
    let mut words: Vec<_> = args.map(|word| quoted(word.to_str()?)).collect::<Option<_>>()?;
    let subcommand = words.iter().skip(1).position(|word| word == "find")? + 1;
    // PowerShell takes a quoted first word for a string, and not for a program.
    if words[0].starts_with('"') {
        return None;
    }
    words.insert(subcommand + 1, more.into());
    Some(words.join(" "))
}

fn quoted(word: &str) -> Option<String> {
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || "-_./:+".contains(letter);
    if word.chars().any(is_hazard) {
        None
    } else if cfg!(windows) {
        let is_bare = |letter: char| is_safe(letter) || letter == '\\';
        let can_be_quoted =
            |letter: char| is_bare(letter) || letter.is_alphanumeric() || " ,=()#".contains(letter);
        match word {
            "" => None,
            _ if word.chars().all(is_bare) => Some(word.into()),
            _ => (word.chars().all(can_be_quoted) && !word.ends_with('\\'))
                .then(|| format!("\"{word}\"")),
        }
    } else if !word.is_empty()
        && word.chars().all(|letter| is_safe(letter) || ",%".contains(letter))
    {
        Some(word.into())
    } else {
        // fish reads a backslash as an escape even between single quotes.
        Some(format!(
            "'{}'",
            word.replace('\\', "\0").replace('\'', r"'\''").replace('\0', r"'\\'")
        ))
    }
}
