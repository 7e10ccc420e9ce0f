//! A table whose headings say which column holds the steps or indices, and which the levels.

use std::collections::{BTreeMap, BTreeSet};

use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::Curve;
use evenkeel_support::table::{Grid, MISALIGNED, Row, cell, mentions, transposed, words};

use super::Levels;
use super::headings::{self, DEVICES, Names, STREAMS, is_silence, position};
use super::points::{Figure, Unit, unit_named};
use crate::ReadError;
use crate::even::USUAL_LAST_INDEX;
use crate::finding::{Location, quoted};

const NO_POSITIONS: &str = "no column is headed Step or Index";
const NO_LEVELS: &str = "no column holds levels: head one dB, or Attenuation (dB)";

pub(super) struct Table<'a> {
    /// The unit that a title names.
    unit: Option<Unit>,
    headings: Row,
    /// Each with its number in the grid, or across it.
    rows: Vec<(usize, Row)>,
    lines: &'a [usize],
    is_across: bool,
}

/// Whether a column, given by its heading and its number, is of some kind.
type Fits<'a> = &'a dyn Fn(&str, usize) -> bool;

#[derive(Clone, Copy)]
struct Positions {
    column: usize,
    are_steps: bool,
}

fn figure(cell: &str) -> Option<Figure> {
    Figure::read(cell.split('#').next()?.trim())
}

fn count_figures(row: &Row) -> usize {
    let is_figure = |cell: &&String| figure(cell).is_some() || position(cell).is_some();
    row.iter().filter(is_figure).count()
}

impl<'a> Table<'a> {
    pub fn upright(grid: &'a Grid) -> Option<Self> {
        Self::find(&grid.rows, &grid.lines, false)
    }

    pub fn across(grid: &'a Grid) -> Option<Self> {
        Self::find(&transposed(&grid.rows), &grid.lines, true)
    }

    /// The headings are the row of words right above the first figures.
    fn find(rows: &[Row], lines: &'a [usize], is_across: bool) -> Option<Self> {
        let has_text = |row: &Row| row.iter().any(|cell| cell.contains(char::is_alphanumeric));
        let mut rows: Vec<(usize, Row)> =
            rows.iter().cloned().enumerate().filter(|(_, row)| has_text(row)).collect();
        let figures: Vec<usize> = rows.iter().map(|(_, row)| count_figures(row)).collect();
        let start = (1..rows.len()).find(|&start| {
            let above = &rows[start - 1].1;
            let names_position =
                |cell: &String| headings::is_step(cell) || headings::is_index(cell);
            let least = if above.iter().any(names_position) { 1 } else { 2 };
            let is_known = |cell: &String| {
                names_position(cell)
                    || headings::is_level(cell)
                    || headings::names_any(cell, DEVICES)
            };
            figures[start - 1] == 0
                && above.iter().skip(1).any(|cell| !cell.is_empty())
                && above.iter().any(is_known)
                && figures[start] >= least
                && figures.get(start + 1).is_none_or(|&next| next >= 2)
        })?;
        let body = rows.split_off(start);
        let (_, mut headings) = rows.pop()?;
        // Headings on two rows, such as devices over their units, leave gaps or repeat themselves.
        let used =
            || (0..body[0].1.len()).filter(|&n| body.iter().any(|row| !cell(&row.1, n).is_empty()));
        let distinct: BTreeSet<&str> = used().map(|n| cell(&headings, n)).chain([""]).collect();
        if let Some((_, upper)) = rows.last().filter(|_| distinct.len() <= used().count()) {
            let joined = |n| format!("{} {}", cell(upper, n), cell(&headings, n)).trim().to_owned();
            headings = (0..upper.len().max(headings.len())).map(joined).collect();
        }
        let titles = rows.iter().flat_map(|(_, row)| row);
        let unit = titles
            .filter(|title| !title.contains(char::is_numeric))
            .find_map(|title| unit_named(title));
        Some(Self { unit, headings, rows: body, lines, is_across })
    }

    /// Two columns with no headings, of which the first counts up. Unless steps are expected, it
    /// takes a row that says Mute to show that these are no indices.
    pub fn of_bare_steps(grid: &'a Grid, expects_steps: bool) -> Option<Self> {
        let start = grid.rows.iter().position(|row| position(cell(row, 0)).is_some())?;
        let rows = grid.rows.iter().cloned().enumerate().skip(start).collect();
        let headings = vec!["Step".to_owned(), "Level".to_owned()];
        let table = Self { unit: None, headings, rows, lines: &grid.lines, is_across: false };
        let has_silence = table.cells(1).any(is_silence);
        let has_attenuation =
            grid.rows[..start].iter().flatten().any(|title| headings::is_attenuation(title));
        let is_table = table.counts(0) && table.has_figures(1) && !has_attenuation;
        (is_table && (expects_steps || has_silence)).then_some(table)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |(_, row)| cell(row, column))
    }

    fn has_figures(&self, column: usize) -> bool {
        self.cells(column).any(|cell| figure(cell).is_some())
    }

    /// Whether a column mostly counts in ones, so that a slip in it is reported and not passed over.
    fn counts(&self, column: usize) -> bool {
        let mut values: Vec<f64> = self.cells(column).filter_map(position).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let ones = values.windows(2).filter(|pair| pair[1] - pair[0] == 1.0).count();
        values.first().is_some_and(|first| (0.0..=2.0).contains(first)) && 2 * ones >= values.len()
    }

    fn positions(&self) -> Option<Positions> {
        let filled = |&column: &usize| self.cells(column).any(|cell| position(cell).is_some());
        let columns: Vec<usize> = (0..self.headings.len()).filter(filled).collect();
        let is_unnamed = |heading: &str| !headings::is_level(heading);
        let ends_at_100 = |column| {
            self.cells(column).filter_map(position).any(|last| last == f64::from(USUAL_LAST_INDEX))
        };
        // The surest first, each with whether it finds steps.
        let rules: [(Fits, bool); 6] = [
            (&|heading, n| headings::is_step(heading) && self.counts(n), true),
            (&|heading, n| headings::may_be_step(heading) && self.counts(n), true),
            (&|heading, _| headings::is_index(heading), false),
            (&|heading, _| headings::is_step(heading), true),
            (&|heading, n| is_unnamed(heading) && self.counts(n) && !ends_at_100(n), true),
            (&|heading, _| unit_named(heading).is_none() && columns.len() <= 2, false),
        ];
        rules.into_iter().find_map(|(fits, are_steps)| {
            let column = *columns.iter().find(|&&n| fits(&self.headings[n], n))?;
            Some(Positions { column, are_steps })
        })
    }

    /// Where a column names each row's stream or device, keeps the rows of the one that is wanted.
    fn keep_rows_of(&mut self, kind: &str, wanted: &str, known: &Names) -> Result<(), String> {
        let is_label = |&n: &usize| {
            words(&self.headings[n]).first().is_some_and(|word| word == kind)
                && !self.has_figures(n)
        };
        let Some(column) = (0..self.headings.len()).find(is_label) else { return Ok(()) };
        // A sheet with merged cells names each on its first row only.
        let mut is_wanted = true;
        self.rows.retain(|(_, row)| {
            if !cell(row, column).is_empty() {
                is_wanted = headings::names(cell(row, column), wanted, known);
            }
            is_wanted
        });
        match self.rows.is_empty() {
            true => Err(format!("no row is for {wanted}: name one of its {kind}s with --{kind}")),
            false => Ok(()),
        }
    }

    /// The columns that could hold the levels of this stream and device.
    fn level_columns(
        &self,
        positions: usize,
        (stream, device): (&str, &str),
    ) -> Result<Vec<usize>, String> {
        let may_be_levels = |&n: &usize| {
            let heading = &self.headings[n];
            let is_position = headings::is_step(heading) || headings::is_index(heading);
            n != positions && self.has_figures(n) && !is_position && !headings::is_other(heading)
        };
        let mut columns: Vec<usize> = (0..self.headings.len()).filter(may_be_levels).collect();
        for (flag, wanted, known) in [("device", device, DEVICES), ("stream", stream, STREAMS)] {
            let is_wanted = |&n: &usize| headings::names(&self.headings[n], wanted, known);
            let names_any = |&n: &usize| headings::names_any(&self.headings[n], known);
            if columns.iter().any(is_wanted) {
                columns.retain(is_wanted);
            } else if columns.iter().any(names_any) && (flag == "device" || columns.len() > 1) {
                let found = self.listed(&columns);
                return Err(format!(
                    "it has levels for {found}, and none for {wanted}: pick one with --{flag}"
                ));
            }
        }
        let sureness = |&n: &usize| {
            let is_marked = self.cells(n).filter_map(figure).any(|figure| figure.unit.is_some());
            (
                is_marked || unit_named(&self.headings[n]).is_some(),
                headings::is_level(&self.headings[n]),
            )
        };
        let surest = columns.iter().map(sureness).max().ok_or(NO_LEVELS)?;
        columns.retain(|n| sureness(n) == surest);
        Ok(columns)
    }

    fn listed(&self, columns: &[usize]) -> String {
        columns.iter().take(8).map(|&n| quoted(&self.headings[n])).collect::<Vec<_>>().join(", ")
    }

    pub fn levels(
        mut self,
        file: &str,
        (stream, device): (&str, &str),
        unit: Option<Unit>,
    ) -> Result<Levels, ReadError> {
        let refuse = |cause: String| ReadError::in_file(file, cause);
        self.rows.retain(|(_, row)| !cell(row, 0).starts_with('#'));
        self.keep_rows_of("device", device, DEVICES).map_err(refuse)?;
        self.keep_rows_of("stream", stream, STREAMS).map_err(refuse)?;
        let positions = self.positions().ok_or_else(|| refuse(NO_POSITIONS.into()))?;
        let width = self
            .headings
            .iter()
            .rposition(|heading| !heading.is_empty())
            .map_or(0, |last| last + 1);
        let overflows =
            |(_, row): &&(usize, Row)| row.iter().skip(width).any(|cell| figure(cell).is_some());
        if let Some((row, _)) = self.rows.iter().find(overflows) {
            return Err(ReadError::at(&self.location(file, *row, 0), MISALIGNED));
        }
        let columns = self.level_columns(positions.column, (stream, device)).map_err(refuse)?;
        let levels = self.read(file, positions, columns[0], unit)?;
        // The same levels in dB and in millibels leave no doubt.
        let agrees =
            |&n: &usize| self.read(file, positions, n, unit).is_ok_and(|other| other == levels);
        if !columns[1..].iter().all(agrees) {
            let found = self.listed(&columns);
            return Err(refuse(format!(
                "the levels could be {found}: keep one column, or head each with its device"
            )));
        }
        Ok(levels)
    }

    fn location(&self, file: &str, row: usize, column: usize) -> Location {
        Location::new(file, self.lines[if self.is_across { column } else { row }])
    }

    fn read(
        &self,
        file: &str,
        positions: Positions,
        column: usize,
        unit: Option<Unit>,
    ) -> Result<Levels, ReadError> {
        let heading = &self.headings[column];
        let level = |cell: &str| {
            let mut level = figure(cell)?;
            if headings::is_attenuation(heading) {
                level.value = -level.value.abs();
            }
            Some(level)
        };
        let figures: Vec<Figure> = self.cells(column).filter_map(level).collect();
        let unit = Figure::usual_unit(&figures, unit.or(unit_named(heading)).or(self.unit));
        let (mut steps, mut points) = (BTreeMap::new(), Vec::new());
        // One device may have fewer steps than another, and then its column ends early.
        let last = self.rows.iter().filter(|(_, row)| !cell(row, column).is_empty());
        let last =
            last.filter_map(|(_, row)| position(cell(row, positions.column))).fold(0.0, f64::max);
        for (number, row) in &self.rows {
            let at = |cause: String| ReadError::at(&self.location(file, *number, column), cause);
            let (label, text) = (cell(row, positions.column), cell(row, column));
            let Some(position) = position(label) else {
                let is_summary = mentions(label, &["total", "sum", "average", "mean", "range"]);
                if label.starts_with(char::is_numeric) || (level(text).is_some() && !is_summary) {
                    let kind = if positions.are_steps { "a step" } else { "an index" };
                    return Err(at(format!("{} is not {kind}", quoted(label))));
                }
                continue;
            };
            let is_blank = !text.contains(char::is_alphanumeric) && !is_silence(text);
            // As `curves steps` prints a silent step: no level, and a gain of 0.
            let has_no_gain = || {
                self.headings
                    .iter()
                    .zip(row)
                    .any(|(heading, cell)| heading == "gain" && cell == "0")
            };
            let millibels = match level(text) {
                Some(level) => {
                    let unit = unit.ok_or_else(|| ReadError::UnitNeeded(file.to_owned()))?;
                    Some(level.millibels(unit).map_err(|cause| at(cause.into()))?)
                }
                None if is_blank && position > last => continue,
                None if is_silence(text) || (is_blank && (position == 0.0 || has_no_gain())) => {
                    None
                }
                None => {
                    return Err(at(format!(
                        "the level at {label} is {}, and no number",
                        quoted(text)
                    )));
                }
            };
            if !positions.are_steps {
                // Below its first point a curve is silent.
                let millibels =
                    millibels.or((position > 0.0).then_some((*Curve::LEVELS.start()).into()));
                let point = millibels.map(|level| Curve::point(position.round() as i64, level));
                points.extend(point.transpose().map_err(|error| at(error.to_string()))?);
            } else if position.fract() != 0.0
                || !(0.0..=Curve::MAX_INDEX.into()).contains(&position)
            {
                return Err(at(format!("{} is not a step", quoted(label))));
            } else if steps.insert(position as usize, millibels).is_some() {
                return Err(at(format!(
                    "step {position} is there twice: keep one table in the file"
                )));
            }
        }
        if !positions.are_steps {
            return Curve::new(points)
                .map(Levels::Points)
                .map_err(|error| ReadError::in_file(file, error));
        }
        steps.entry(0).or_default();
        match (0..).zip(steps.keys()).find(|(wanted, step)| wanted != *step) {
            Some((missing, _)) => Err(ReadError::in_file(
                file,
                format!(
                    "step {missing} is missing: give every step, or head the column Index if these are a curve's points"
                ),
            )),
            None => Ok(Levels::Steps(steps.into_values().collect())),
        }
    }
}
