//! Points as plain text: typed, or copied from a spreadsheet.

use std::collections::HashMap;
use std::io::{Cursor, SeekFrom};

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, CurveError};
use evenkeel_support::text::number;

use super::ReadError;
use super::finding::{Location, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(any(test, feature = "clap"), derive(clap::ValueEnum))]
pub enum Unit {
    #[cfg_attr(any(test, feature = "clap"), value(name = "db", alias = "dB"))]
    Decibel,
    #[cfg_attr(any(test, feature = "clap"), value(name = "mb", alias = "mB"))]
    Millibel,
}

struct Row {
    line: usize,
    index: f64,
    level: f64,
    unit: Option<Unit>,
    /// The level reads like "-5,800", whose comma may be a thousands separator.
    maybe_thousands: bool,
}

pub(super) fn read(file: &str, text: &str, chosen_unit: Option<Unit>) -> Result<Curve, ReadError> {
    let at = |line, cause: String| ReadError::at(&Location { file: file.into(), line }, cause);
    let (mut rows, mut heading, mut columns) = (Vec::new(), None, None);
    let mut readers = CsvReaders::default();
    for (line, written) in (1..).zip(text.lines()) {
        let content = written.split('#').next().unwrap_or_default();
        let starts_as_number = content.chars().find(|c| c.is_alphanumeric()).map(char::is_numeric);
        let picked = columns.and_then(|columns: Columns| columns.pick(content, &mut readers));
        match (starts_as_number, rows_of(line, picked.as_deref().unwrap_or(content))) {
            (Some(_), Some(found)) => rows.extend(found),
            (None | Some(false), _)
                if rows.is_empty() && !ends_in_level(picked.as_deref().unwrap_or(content)) =>
            {
                // A line with digits in it is a comment, and names no column.
                let is_heading = !written.contains(char::is_numeric);
                heading = unit_named(written).filter(|_| is_heading).or(heading);
                columns = Columns::named_in(content).or(columns);
            }
            (None, _) => {}
            _ => return Err(at(line, format!("{} is not an index and a level", quoted(written)))),
        }
        if rows.len() > Curve::MAX_POINTS {
            return Err(at(line, CurveError::TooManyPoints.to_string()));
        }
    }
    if rows.is_empty() {
        let cause = "it holds no curves: it is neither XML nor lines of index,millibel";
        return Err(ReadError::in_file(file, cause));
    }
    let plain = rows.iter().any(|row| !(-200.0..=24.0).contains(&row.level))
        || rows.iter().all(|row| row.level == 0.0);
    let marked = rows.iter().find_map(|row| row.unit);
    let default_unit = marked.or(chosen_unit).or(heading).or(plain.then_some(Unit::Millibel));
    let default_unit = default_unit.ok_or_else(|| ReadError::UnitNeeded(file.to_owned()))?;
    let point = |row: &Row| {
        let millibel = match row.unit.unwrap_or(default_unit) {
            Unit::Decibel => row.level * 100.0,
            Unit::Millibel if row.maybe_thousands => {
                return Err(at(row.line, "write millibels with no thousands separator".into()));
            }
            Unit::Millibel => row.level,
        };
        let point = Curve::point(row.index.round() as i64, millibel.round() as i64);
        point.map_err(|error| at(row.line, error.to_string()))
    };
    let points: Result<Vec<_>, _> = rows.iter().map(point).collect();
    Curve::new(points?).map_err(|error| ReadError::in_file(file, error))
}

/// Whether a line that does not start with an index is a row with a typo in it, and so no heading.
fn ends_in_level(line: &str) -> bool {
    let Some((first, level)) = line.trim().split_once([',', ';', '\t', ' ']) else { return false };
    let level = level.trim_matches([',', ';', '\t', ' ', '"']);
    let parsed = rows_of(0, &format!("0;{level}")).filter(|rows| rows.len() == 1);
    parsed.is_some_and(|rows| rows[0].level <= 0.0) && !first.ends_with(':')
}

/// "-5 800" becomes "-5800", with any kind of space.
pub(super) fn without_thousands_spaces(text: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
    let digits = |side: &mut dyn Iterator<Item = &char>| {
        side.take_while(|letter| letter.is_ascii_digit()).count()
    };
    let is_thousands_separator = |at: usize| {
        " \u{a0}\u{202f}\u{2009}'".contains(letters[at])
            && digits(&mut letters[at + 1..].iter()) == 3
            && {
                let before = digits(&mut letters[..at].iter().rev());
                (1..=2).contains(&before)
                    && at > before
                    && "-\u{2212}\u{2013}+".contains(letters[at - before - 1])
            }
    };
    (0..letters.len()).filter(|&at| !is_thousands_separator(at)).map(|at| letters[at]).collect()
}

/// Where a table's heading puts the index and the level, if not simply in that order.
#[derive(Clone, Copy)]
struct Columns {
    separator: char,
    indices: [usize; 2],
}

impl Columns {
    fn named_in(heading: &str) -> Option<Self> {
        let separator =
            ['\t', ';', ','].into_iter().find(|&separator| heading.contains(separator))?;
        let names: Vec<String> =
            heading.split(separator).take(100).map(str::to_lowercase).collect();
        let index = names.iter().position(|name| name.contains("index"))?;
        let level =
            names.iter().position(|name| name.contains("level") || unit_named(name).is_some())?;
        (index != level && (index, names.len()) != (0, 2))
            .then_some(Self { separator, indices: [index, level] })
    }

    fn pick(self, row: &str, readers: &mut CsvReaders) -> Option<String> {
        let cells = readers.cells(row, self.separator)?;
        Some(format!("{}\t{}", cells.get(self.indices[0])?, cells.get(self.indices[1])?))
    }
}

/// One for each separator, reused for each row: building one costs far more than a row does.
#[derive(Default)]
struct CsvReaders(HashMap<char, csv::Reader<Cursor<String>>>);

impl CsvReaders {
    fn cells(&mut self, row: &str, separator: char) -> Option<csv::StringRecord> {
        let reader = self.0.entry(separator).or_insert_with(|| {
            let mut builder = csv::ReaderBuilder::new();
            builder.delimiter(separator as u8).has_headers(false).flexible(true);
            builder.from_reader(Cursor::default())
        });
        // People type a space after the separator, and then a quote would not open the cell.
        *reader.get_mut().get_mut() =
            row.replace(&format!("{separator} \""), &format!("{separator}\""));
        reader.seek_raw(SeekFrom::Start(0), csv::Position::new()).ok()?;
        reader.records().next()?.ok()
    }
}

fn unit_named(heading: &str) -> Option<Unit> {
    heading.to_lowercase().split(|c: char| !c.is_alphabetic()).find_map(|word| match word {
        "db" | "dbfs" | "decibel" | "decibels" => Some(Unit::Decibel),
        "mb" | "millibel" | "millibels" => Some(Unit::Millibel),
        _ => None,
    })
}

/// One point, whose level may have a decimal comma, or else any number of them side by side.
fn rows_of(line: usize, content: &str) -> Option<Vec<Row>> {
    const LONGEST_LINE: usize = 64 << 10;
    if content.len() > LONGEST_LINE {
        return None;
    }
    // In "1,-5 100,0" the space separates two points.
    rows_in(line, &without_thousands_spaces(content)).or_else(|| rows_in(line, content))
}

fn rows_in(line: usize, content: &str) -> Option<Vec<Row>> {
    let lower = content.to_lowercase().replace('\u{a0}', " ");
    let text = lower.replace(" db", "db").replace(" mb", "mb");
    let fields = |separators: &[char]| -> Vec<&str> {
        let trimmed = text.split(separators).map(|field| field.trim_matches([' ', ',', '\'']));
        trimmed.filter(|field| !field.is_empty()).collect()
    };
    if let [index, level] = fields(&[';', '\t', ' ', '"'])[..]
        && !index.contains(',')
    {
        return row(line, index, level).map(|row| vec![row]);
    }
    let all = fields(&[';', '\t', ' ', '"', ',']);
    let (pairs, []) = all.as_chunks() else { return None };
    pairs.iter().map(|[index, level]| row(line, index, level)).collect()
}

fn row(line: usize, index: &str, level: &str) -> Option<Row> {
    let digits = level.trim_end_matches(char::is_alphabetic);
    let unit = unit_named(&level[digits.len()..]);
    if unit.is_none() && digits != level {
        return None;
    }
    let level = number(digits)?;
    let three_decimals = digits.split_once([',', '.']).is_some_and(|(_, rest)| rest.len() == 3);
    let maybe_thousands = three_decimals && (1.0..=20.0).contains(&level.abs());
    Some(Row { line, index: number(index)?, level, unit, maybe_thousands })
}

#[cfg(test)]
mod tests {
    use evenkeel_dsp::volume::Point;

    use super::*;

    #[test]
    fn every_usual_way_to_write_points_reads_the_same() {
        let expected = Curve::new([Point::new(1, -5850), Point::new(100, 0)]).unwrap();
        for text in [
            "1,-5850\n100,0",
            "index, level\n\n 1 , -5850 \n100, 0\n,\n",
            "1;-5850;\n100;0;",
            "1\t\u{2212}5850\n100\t0",
            "1 -5850 # the lowest\n100 0",
            "1,-5850 100,0",
            "1;-5 850\n100;0",
            "1,-5\u{202f}850 100,0",
            "1 -5 850\n100 0",
            "Pixel 7\nVersion, 2\n1,-5850\n100,0",
            "1,-5850;100,0",
            "\"1\",\"-5850\"\n\"100\",\"0\"",
            "1, -58.5 dB\n100, 0",
            "My curve\nIndex;Level (dB)\n1;-58,5\n100;0",
            "index,level_db\n1,\"-58,5\"\n100,0",
            "millibel,index\n-5850,1\n0,100",
            "note,index,dB,gain,step\n\"low, very\",1,-58.5,0.001,1\ntop,100,0,1,15",
            "note, index, dB\n\"a \"\"low\"\", one\", 1, \"-58,5\"\ntop, 100, 0",
            "1 -58,50dB\n100 0dB",
        ] {
            assert_eq!(read("t", text, None).as_ref(), Ok(&expected), "{text}");
        }
    }

    #[test]
    fn levels_that_could_be_either_get_a_question() {
        let text = "# made at -3 dB\n1,-58\n100,0";
        assert_eq!(read("t", text, None), Err(ReadError::UnitNeeded("t".into())));
        let first = |unit| read("t", text, Some(unit)).unwrap().points()[0];
        assert_eq!(first(Unit::Decibel), Point::new(1, -5800));
        assert_eq!(first(Unit::Millibel), Point::new(1, -58));
    }

    #[test]
    fn a_bad_line_is_named() {
        for (text, cause) in [
            ("1,-5800\n20,loud\n", "t:2: \"20,loud\" is not"),
            ("1,-58OO\n20,-4000\n", "t:1: "),
            ("l,-5800\n20,-4000", "t:1: "),
            ("index;level\nO;-58,5 dB\n20;-40", "t:2: "),
            ("l 0\n20 -4000", "t:1: "),
            ("1,-5800\nend", "t:2: "),
            ("1,-5800,3", "t:1: "),
            ("index\tmB\n1\t-5,800", "t:2: write millibels with no thousands"),
            ("1,-300 dB", "t:1: level -300 dB is outside"),
            ("hello", "holds no curves"),
        ] {
            let error = read("t", text, None).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
