//! One line for each match, for people or as JSON.

use std::fmt;
use std::io::{self, Write};
use std::ops::Range;

use anstyle::{AnsiColor, Style};
use gridmatch::{Alignment, Edit, Match, Polarity};
use gridmatch_io::{Document, Kind, Text};

use crate::args::Find;
use crate::console::Console;
use crate::escape::{Plain, json_string};

/// A name, as a JSON string or for a terminal.
fn shown(args: &Find, name: &str, style: Style) -> String {
    match args.output.json {
        true => json_string(name),
        false => format!("{style}{}{style:#}", Plain(name)),
    }
}

fn file_style(console: &Console) -> Style {
    console.style(AnsiColor::Magenta.on_default())
}

pub fn count(
    args: &Find,
    console: &Console,
    file: &str,
    count: usize,
    with_name: bool,
) -> io::Result<()> {
    let file = shown(args, file, file_style(console));
    console.print(|out| match (args.output.json, with_name) {
        (true, _) => writeln!(out, r#"{{"file":{file},"count":{count}}}"#),
        (false, true) => writeln!(out, "{file}:{count}"),
        (false, false) => writeln!(out, "{count}"),
    })
}

/// Writes the matches of one text.
pub struct Printer<'a> {
    args: &'a Find,
    console: &'a Console,
    kind: Kind,
    /// The names, ready to print. In JSON, each is followed by the member for its part.
    file: String,
    patterns: Vec<String>,
}

impl<'a> Printer<'a> {
    pub fn new(args: &'a Find, console: &'a Console, patterns: &[Document], text: &Text) -> Self {
        let named = |name, label, key: &str, part: Option<&str>, style| match part {
            Some(part) if args.output.json => {
                format!(r#"{},"{key}":{}"#, json_string(name), json_string(part))
            }
            _ => shown(args, label, style),
        };
        let file = named(text.name(), text.label(), "part", text.part(), file_style(console));
        let patterns = patterns
            .iter()
            .map(|p| named(p.name(), p.label(), "pattern_part", p.part(), Style::new()));
        Self { args, console, kind: text.kind(), file, patterns: patterns.collect() }
    }

    pub fn write(
        &self,
        out: &mut Vec<u8>,
        found: &Match,
        alignment: Option<&Alignment>,
    ) -> io::Result<()> {
        match self.args.output.json {
            true => self.json(out, found, alignment),
            false => self.plain(out, found, alignment),
        }
    }

    fn json(
        &self,
        out: &mut Vec<u8>,
        found: &Match,
        alignment: Option<&Alignment>,
    ) -> io::Result<()> {
        let (file, pattern) = (&self.file, &self.patterns[found.pattern()]);
        write!(
            out,
            r#"{{"file":{file},"pattern":{pattern},{}"#,
            Corners(found.start(), found.end())
        )?;
        write!(out, r#","distance":{},"score":{:?}"#, found.distance(), found.score())?;
        if let Some((flaw, at)) = found.flaw().zip(found.flaw_at()) {
            // JSON has no infinity.
            write!(out, r#","flaw":{:?},"flaw_at":[{}]"#, flaw.min(f64::MAX), List(at))?;
        }
        let transform = found.transform();
        if transform.is_inverted() || self.args.forms.polarity != Polarity::Same {
            write!(out, r#","inverted":{}"#, transform.is_inverted())?;
        }
        if self.args.is_posed() {
            write!(out, r#","scale":{:?}"#, transform.scale())?;
            write!(
                out,
                r#","degrees":{:?},"mirrored":{}"#,
                transform.degrees(),
                transform.is_mirrored()
            )?;
        }
        if let Some(corners) = found.corners().filter(|_| self.args.is_posed()) {
            for (index, corner) in corners.into_iter().enumerate() {
                let [row, column] = corner.map(|at| (at * 1e6).round() / 1e6 + 0.0);
                write!(
                    out,
                    "{}[{row:?},{column:?}]",
                    if index == 0 { r#","corners":["# } else { "," }
                )?;
            }
            write!(out, "]")?;
        }
        if let Some(alignment) = alignment {
            write!(
                out,
                r#","alignment":{{{},"edits":["#,
                Corners(alignment.start(), alignment.end())
            )?;
            for (index, edit) in alignment.edits().iter().enumerate() {
                let (operation, boxes) = parts(edit);
                write!(out, r#"{}{{"op":"{operation}""#, if index == 0 { "" } else { "," })?;
                for (side, start, end) in boxes {
                    write!(out, r#","{side}":{{{}}}"#, Corners(&start, &end))?;
                }
                write!(out, r#","cost":{}}}"#, edit.cost())?;
            }
            write!(out, "]}}")?;
        }
        writeln!(out, "}}")
    }

    fn plain(
        &self,
        out: &mut Vec<u8>,
        found: &Match,
        alignment: Option<&Alignment>,
    ) -> io::Result<()> {
        let green = self.console.style(AnsiColor::Green.on_default());
        let gap = if self.kind == Kind::Text { "" } else { " " };
        write!(out, "{}:{gap}{green}", self.file)?;
        self.place(out, found)?;
        // Rounded down, so that only a perfect match shows 1.
        let score = (found.score() * 1e4 + 1e-9).floor() / 1e4;
        write!(out, "{green:#} errors={} score={score}", found.distance())?;
        if let Some(flaw) = found.flaw() {
            write!(out, " flaw={flaw}")?;
        }
        let transform = found.transform();
        if transform.is_inverted() {
            write!(out, " inverted")?;
        }
        if !self.args.forms.scale.is_empty() {
            write!(out, " scale={}", transform.scale())?;
        }
        if self.args.forms.orient.is_some() || self.args.forms.angle.is_some() {
            let mirrored = if transform.is_mirrored() { " mirrored" } else { "" };
            write!(out, "{mirrored} degrees={}", transform.degrees())?;
        }
        if self.patterns.len() > 1 {
            write!(out, " pattern={}", self.patterns[found.pattern()])?;
        }
        writeln!(out)?;
        let Some(alignment) = alignment else { return Ok(()) };
        writeln!(out, "  covers {}", Slices(alignment.start(), alignment.end()))?;
        for edit in alignment.edits() {
            let (operation, boxes) = parts(edit);
            write!(out, "  {operation}")?;
            for (side, start, end) in boxes {
                write!(out, " {side}{}", Slices(&start, &end))?;
            }
            writeln!(out, " cost={}", edit.cost())?;
        }
        Ok(())
    }

    /// Where a match is, as people who work with this kind of file would say it.
    fn place(&self, out: &mut Vec<u8>, found: &Match) -> io::Result<()> {
        let (start, end) = (found.start(), found.end());
        match (self.kind, start, end) {
            (Kind::Text, [line, column], _) => write!(out, "{}:{}:", line + 1, column + 1),
            (Kind::Table, [row, column], _) => write!(out, "row={} column={}", row + 1, column + 1),
            (Kind::Picture, [frames @ .., y, x], [.., bottom, right]) => {
                if let [frame] = frames {
                    write!(out, "frame={frame} ")?;
                }
                let (width, height) = (right - x, bottom - y);
                write!(out, "x={x} y={y} size={width}x{height}")?;
                found.center().map_or(Ok(()), |(x, y)| write!(out, " center={x},{y}"))
            }
            _ => write!(out, "{}", Slices(start, end)),
        }
    }
}

/// A box of the pattern or of the text: which of them, its start and its end.
type Side = (&'static str, Vec<usize>, Vec<usize>);

fn parts(edit: &Edit) -> (&'static str, Vec<Side>) {
    let cell = |side, at: &[usize]| (side, at.to_vec(), at.iter().map(|at| at + 1).collect());
    let span = |side, ranges: &[Range<usize>]| {
        let (start, end) = ranges.iter().map(|range| (range.start, range.end)).unzip();
        (side, start, end)
    };
    match edit {
        Edit::Substitute { pattern, text, .. } => {
            ("substitute", vec![cell("pattern", pattern), cell("text", text)])
        }
        Edit::Delete { pattern, .. } => ("delete", vec![span("pattern", pattern)]),
        Edit::Insert { text, .. } => ("insert", vec![span("text", text)]),
        _ => ("edit", Vec::new()),
    }
}

/// A box as two JSON members.
struct Corners<'a>(&'a [usize], &'a [usize]);

impl fmt::Display for Corners<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, r#""start":[{}],"end":[{}]"#, List(self.0), List(self.1))
    }
}

/// Numbers with commas between.
struct List<'a>(&'a [usize]);

impl fmt::Display for List<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (axis, at) in self.0.iter().enumerate() {
            write!(f, "{}{at}", if axis == 0 { "" } else { "," })?;
        }
        Ok(())
    }
}

/// A box as NumPy would slice it.
struct Slices<'a>(&'a [usize], &'a [usize]);

impl fmt::Display for Slices<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (axis, (start, end)) in self.0.iter().zip(self.1).enumerate() {
            write!(f, "{}{start}:{end}", if axis == 0 { "[" } else { ", " })?;
        }
        f.write_str("]")
    }
}
