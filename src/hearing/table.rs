//! An audiogram as people save a table.

use super::audiogram::{Audiogram, Threshold};
use crate::support::text::{number, pitch};

type Grid = Vec<Vec<String>>;

const UNNAMED: &str = "it does not say which ear is which. Which is the left? Name them Left and Right in a heading, since a guess could turn down the weaker ear";
const USUAL_HZ: [f64; 11] =
    [125.0, 250.0, 500.0, 750.0, 1000.0, 1500.0, 2000.0, 3000.0, 4000.0, 6000.0, 8000.0];
/// In English, German, French, Spanish, Italian, Portuguese and Dutch, and a clinic's Latin.
const EAR_WORDS: [&[&str]; 2] = [
    &[
        "left",
        "l",
        "le",
        "lt",
        "as",
        "links",
        "linkes",
        "linker",
        "gauche",
        "izquierdo",
        "sinistro",
        "esquerdo",
    ],
    &[
        "right", "r", "re", "rt", "ad", "rechts", "rechtes", "rechter", "droite", "droit",
        "derecho", "destro", "direito",
    ],
];
const LARGEST_SIDE: usize = 500;

pub(super) fn read(text: &str) -> Result<Audiogram, String> {
    let lines: Vec<&str> =
        text.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect();
    let separated = b"\t;,|".iter().map(|&separator| cells(&lines.join("\n"), separator));
    let mut first_problem = None;
    for grid in separated.chain([spaced(&lines)]) {
        let width = grid.iter().map(Vec::len).max().unwrap_or(0);
        if grid.len().max(width) > LARGEST_SIDE {
            continue;
        }
        let turned = (0..width)
            .map(|column| grid.iter().map(|row| cell(row, column).to_owned()).collect())
            .collect();
        for grid in [&grid, &turned] {
            match with_ears_across(grid) {
                Some(Ok(audiogram)) => return Ok(audiogram),
                Some(Err(problem)) => _ = first_problem.get_or_insert(problem),
                None => {}
            }
        }
    }
    let named = [0, 1].map(|ear| {
        words(text).iter().any(|word| word.len() > 2 && EAR_WORDS[ear].contains(&word.as_str()))
    });
    Err(first_problem.unwrap_or_else(|| match named {
        _ if !text.contains(|letter: char| letter.is_ascii_digit()) => "it holds no levels".to_owned(),
        [true, true] => "it needs a row or a column for each of the frequencies, the left ear and the right ear, with no gaps if spaces part them".to_owned(),
        _ => UNNAMED.to_owned(),
    }))
}

fn cell(row: &[String], column: usize) -> &str {
    row.get(column).map_or("", String::as_str)
}

fn cells(text: &str, separator: u8) -> Grid {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let tidy = |cell: &str| {
        cell.trim()
            .trim_start_matches('=')
            .trim_matches(['"', '\'', '“', '”', '*'])
            .trim()
            .to_owned()
    };
    reader.records().flatten().map(|record| record.iter().map(tidy).collect()).collect()
}

/// Cells that spaces part. A gap would move the rest along, so all rows of figures must be alike.
fn spaced(lines: &[&str]) -> Grid {
    let row = |line: &&str| {
        let mut row: Vec<String> = Vec::new();
        for word in line.split_whitespace() {
            let is_tail = words(word).first().is_some_and(|word| {
                ["hz", "khz", "db", "dbhl", "hl", "ear", "response"].contains(&word.as_str())
            });
            match row.last_mut() {
                Some(last)
                    if is_tail
                        && !word
                            .starts_with(|first: char| first.is_ascii_digit() || first == '-') =>
                {
                    *last += &format!(" {word}")
                }
                _ => row.push(word.to_owned()),
            }
        }
        row
    };
    let grid: Grid = lines.iter().map(row).collect();
    let counts = |row: &&Vec<String>| {
        row.iter().filter(|cell| is_figure(cell) || ear(cell).is_some()).count() > 1
    };
    let width = grid.iter().rfind(counts).map_or(0, Vec::len);
    let table: Grid =
        grid.iter().skip_while(|row| row.len() != width).filter(counts).cloned().collect();
    if table.iter().all(|row| row.len() == width) { table } else { Grid::new() }
}

fn words(text: &str) -> Vec<String> {
    text.to_lowercase()
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// The ear that a heading names. Bone conduction is not what earphones reach.
fn ear(heading: &str) -> Option<usize> {
    let words = words(&heading.to_lowercase().replace("ear", " ear "));
    let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(&word.as_str()));
    let is_other = has(&["bone", "bc", "masked", "unit", "minus", "ucl", "mcl"]);
    match EAR_WORDS.map(has) {
        [left, right] if left != right && !is_other => Some(right.into()),
        _ => None,
    }
}

fn hertz(cell: &str) -> Option<f64> {
    let cell = cell
        .to_lowercase()
        .replace(|letter: char| letter.is_whitespace() || "'’_".contains(letter), "");
    let bare = cell.trim_end_matches("hz");
    // As in 1,000.00 and 1.000,00.
    let grouping = bare.find([',', '.']).filter(|_| bare.contains(',') && bare.contains('.'));
    let bare =
        grouping.map_or(bare.to_owned(), |place| [&bare[..place], &bare[place + 1..]].concat());
    let figure = number(bare.trim_end_matches('k'))?;
    // 1.000 and 1,000 come to the same, whichever was meant.
    let hertz =
        if bare.ends_with('k') || figure <= 20.0 { (figure * 1000.0).round() } else { figure };
    (100.0..=20_000.0).contains(&hertz).then_some(hertz)
}

fn is_figure(cell: &str) -> bool {
    matches!(Threshold::read(cell), Some(Some(_))) || hertz(cell).is_some()
}

/// `None` unless a row names both ears, with figures in their columns.
fn with_ears_across(grid: &Grid) -> Option<Result<Audiogram, String>> {
    let columns_of = |row: &[String], wanted| -> Vec<usize> {
        (0..row.len()).filter(|&n| ear(&row[n]) == Some(wanted)).collect()
    };
    let is_heading = |row: &Vec<String>| [0, 1].iter().all(|&ear| !columns_of(row, ear).is_empty());
    let place = grid.iter().rposition(is_heading)?;
    let (before, heading, after) = (&grid[..place], &grid[place], &grid[place + 1..]);
    let ears = [0, 1].map(|ear| columns_of(heading, ear));
    grid.iter().find(|row| ears.iter().flatten().any(|&column| is_figure(cell(row, column))))?;
    let earlier = before.iter().skip_while(|row| !is_heading(row));
    let ([left], [right], 0) = (
        &ears[0][..],
        &ears[1][..],
        earlier.filter(|row| is_figure(cell(row, ears[0][0]))).count(),
    ) else {
        return Some(Err(
            "it has more than one set of levels for an ear: keep one test in the file".to_owned(),
        ));
    };
    let usual = |column: &usize| {
        grid.iter()
            .filter_map(|row| hertz(cell(row, *column)))
            .filter(|hertz| USUAL_HZ.contains(hertz))
            .count()
    };
    let others = (0..heading.len()).filter(|column| ![left, right].contains(&column));
    let frequencies = others
        .filter(|column| usual(column) > 0)
        .max_by_key(|column| (usual(column), heading[*column].to_lowercase().contains("freq")))?;
    let width = heading.iter().rposition(|cell| !cell.is_empty())?.max(frequencies) + 1;
    // The ears may be named last, as in a sheet that runs from right to left.
    let rows = before.iter().filter(|row| hertz(cell(row, frequencies)).is_some()).chain(after);
    Some(levels(rows, frequencies, [*left, *right], width))
}

fn levels<'a>(
    rows: impl Iterator<Item = &'a Vec<String>>,
    frequencies: usize,
    ears: [usize; 2],
    width: usize,
) -> Result<Audiogram, String> {
    const SPILT: &str = "its figures do not line up with its headings, as when a decimal comma is also the separator";
    let mut audiogram = Audiogram::default();
    for row in rows {
        let label = cell(row, frequencies);
        let Some(hertz) = hertz(label) else {
            let is_summary = words(&row.join(" ")).iter().any(|word| {
                ["average", "avg", "mean", "pta", "total", "sum"].contains(&word.as_str())
            });
            if is_summary || !ears.iter().any(|&column| is_figure(cell(row, column))) {
                continue;
            }
            return Err(match label {
                "" => SPILT.to_owned(),
                _ => "it has levels beside something that is no frequency from 100 Hz to 20 kHz"
                    .to_owned(),
            });
        };
        if row.iter().skip(width).any(|cell| is_figure(cell)) {
            return Err(SPILT.to_owned());
        }
        for (ear, name) in ["left", "right"].into_iter().enumerate() {
            let unreadable =
                || format!("the {name} ear at {} must be {}", pitch(hertz), Threshold::EXPECTED);
            if let Some(threshold) = Threshold::read(cell(row, ears[ear])).ok_or_else(unreadable)? {
                audiogram.add(ear, hertz, threshold)?;
            }
        }
    }
    Ok(audiogram)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bands(text: &str) -> Result<[f32; 6], String> {
        Ok(read(text)?.fitting()?.levels.map(|level| level.0))
    }

    #[test]
    fn the_example_reads_the_same_however_it_is_saved() {
        for text in [
            "frequency,left,right\n250,10,10\n500,10,15\n1000,10,20\n2000,15,35\n4000,20,55\n8000,25,50",
            "Hearing test\n\nEar;250 Hz;500 Hz;1 kHz;2 kHz;4 kHz;8 kHz\nRight;10;15;20;35;55;50\nLeft;10;10;10;15;20;25",
            "Right, then left, 2024\nkHz;Rechts;Links\n8;50,0;25\n4;55;20\n2;35;15\n1;20;10\n0,5;15;10\n0,25;10;10\nPTA;23;12",
            "\t125\t250\t500\t1,000\t2k\t3k\t4k\t8k\nL\t5\t10 dB HL\t10\t10\t15\t-\t20\t25\nR\t\t10\t15\t20\t35\t40\t55\t50dB\nR bone\t\t0\t0",
            "My test\nFrequency (Hz)  Left ear  Right ear\n250 Hz 10 dB 10\n500 10 15\n1000 10 20\n2000 15 35\n4000 20 55\n8000 25 50",
            "| Hz | Left | Right |\n|---|--:|--:|\n|250|10|10|\n|500|10|15|\n|1 000|10|20|\n|2000|15|35|\n|4000|20|55|\n|8000|25|50|",
            "8k;4k;2k;1k;500;250;Ear\n50;55;35;20;15;10;Right\n25;20;15;10;10;10;Left",
            "ID,250,500,Ear,1k,2k,4k,8k\n7,10,10,L,10,15,20,25\n7,10,15,R,20,35,55,50",
            ",Hz,leftEar,rightEar\n1,250,10,10\n2,500,10,15\n3,1000,10,20\n4,2000,15,35\n5,4000,20,55\n6,8000,25,50",
        ] {
            assert_eq!(bands(text), Ok([1.75, 3.3, 4.85, 7.95, 12.6, 9.5]), "{text}");
        }
    }

    #[test]
    fn a_missing_frequency_is_interpolated_or_held() {
        assert_eq!(
            bands("Hz,L,R\n500,0,0\n2000,20,0\n4000,,0"),
            Ok([-1.5, -1.5, -4.6, -7.7, -7.7, -7.7])
        );
    }

    #[test]
    fn no_response_is_named_and_not_guessed() {
        for cell in ["NR", "no response", ">90", "110+"] {
            let fitting = read(&format!("Hz,Left,Right\n2000,0,10\n4000,0,{cell}"))
                .unwrap()
                .fitting()
                .unwrap();
            assert_eq!(fitting.levels.map(|level| level.0), [4.6, 4.6, 4.6, 4.6, 0.0, 0.0]);
            assert!(fitting.warnings[0].contains("right ear has no response at 4 kHz"));
        }
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        for (text, cause) in [
            ("250,10,10\n500,10,15", "Which is the left?"),
            ("Hz,ear 1,ear 2\n250,10,10", "Which is the left?"),
            ("Hz,left,right\n250,10,5,12,5", "decimal comma"),
            ("Ear,250,500\nleft,10,5,10\nright,10,20", "decimal comma"),
            ("Hz,left,right\n250,10,10\n5O0,10,15", "no frequency"),
            ("Hz,left,right\n250,10,1O", "right ear at 250 Hz"),
            ("Hz,left,right\n250,10,550", "right ear at 250 Hz"),
            ("Hz,left,right\n250,10,15\n250,10,20", "two levels"),
            ("Hz,left,right\n250,10,15\nHz,left,right\n500,10,20", "one test"),
            ("Hz,left,right\n250,10,", "no levels for the right"),
            ("Ear 250 500 1000\nLeft 10 20\nRight 10 20 30", "no gaps"),
        ] {
            let problem = bands(text).unwrap_err();
            assert!(problem.contains(cause), "{text}: {problem}");
        }
    }
}
