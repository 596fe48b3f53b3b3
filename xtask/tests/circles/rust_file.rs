//! The modules and paths that one Rust file names. It reads tokens, so it sees into macros too.

use std::collections::BTreeMap;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A path such as `crate::grid::Grid`.
pub type Segments = Vec<String>;

#[derive(Default)]
pub struct RustFile {
    /// The modules that it declares, and that have files of their own.
    pub children: Vec<String>,
    /// What each name that `use` brings in stands for.
    pub aliases: BTreeMap<String, Segments>,
    /// The paths in its code and its imports. Re-exports and unit tests are left out.
    pub paths: Vec<Segments>,
}

impl RustFile {
    pub fn parse(source: &str) -> Self {
        let mut file = Self::default();
        file.read(source.parse().unwrap());
        file
    }

    fn read(&mut self, stream: TokenStream) {
        let tokens = Vec::from_iter(stream);
        let words = Vec::from_iter(tokens.iter().map(word));
        let words = Vec::from_iter(words.iter().map(String::as_str));
        let mut at = 0;
        while at < tokens.len() {
            let (before, rest) = words.split_at(at);
            at += match (rest, &tokens[at]) {
                (["mod", "tests", "{", ..], _) => 3,
                (["mod", name, ";", ..], _) => {
                    // A file that is named by its path is borrowed from another crate.
                    let item = tokens[..at].iter().rev().take_while(|token| word(token) != ";");
                    if !item.map(TokenTree::to_string).any(|text| text.starts_with("[path")) {
                        self.children.push(name.to_string());
                    }
                    3
                }
                (["use", next, ..], _) if *next != "<" => {
                    let length = rest.iter().position(|&word| word == ";").unwrap();
                    let is_export = matches!(before, [.., "pub"] | [.., "pub", "("]);
                    self.read_use(&[], &tokens[at + 1..at + length], is_export);
                    length
                }
                // A field, a method or a new function is no import, whatever its name.
                (["fn", _, ..], _) => 2,
                ([".", next, ..], _)
                    if *next != "." && !before.ends_with(&["."]) && *next != "(" =>
                {
                    2
                }
                (_, TokenTree::Group(group)) => {
                    self.read(group.stream());
                    1
                }
                (_, TokenTree::Ident(_)) => {
                    let mut path = vec![rest[0].to_owned()];
                    while let [":", ":", next, ..] = rest[3 * path.len() - 2..] {
                        path.push(next.to_owned());
                    }
                    let length = 3 * path.len() - 2;
                    self.paths.push(path);
                    length
                }
                _ => 1,
            };
        }
    }

    /// Reads the part of a `use` that follows `prefix`, such as `a::{b, c as d}`.
    fn read_use(&mut self, prefix: &[String], tokens: &[TokenTree], is_export: bool) {
        for branch in tokens.split(|token| word(token) == ",") {
            let mut halves = branch.split(|token| word(token) == "as");
            let names = halves.next().unwrap().iter().filter(|t| matches!(t, TokenTree::Ident(_)));
            let mut path = Vec::from_iter(prefix.iter().cloned().chain(names.map(word)));
            match branch.last() {
                None => {}
                Some(TokenTree::Group(group)) => {
                    self.read_use(&path, &Vec::from_iter(group.stream()), is_export);
                }
                Some(last) => {
                    path.pop_if(|name| name == "self");
                    let is_plain_self = word(last) == "self";
                    let alias =
                        if is_plain_self { path[path.len() - 1].clone() } else { word(last) };
                    // `use name;` passes on a macro or a crate, and would stand for itself.
                    if path[0] != alias {
                        self.aliases.insert(alias, path.clone());
                    }
                    self.paths.extend((!is_export).then_some(path));
                }
            }
        }
    }
}

/// A token as text. A group is its opening bracket.
fn word(token: &TokenTree) -> String {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => "{".into(),
        TokenTree::Group(_) => "(".into(),
        _ => token.to_string(),
    }
}
