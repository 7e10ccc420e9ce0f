//! [`Curves`] as they are stored.

use std::sync::Arc;

use evenkeel_android::Dialect;
use evenkeel_dsp::internal::CurveExt;
use evenkeel_dsp::volume::{Curve, CurveError, CurveTable, Step, StepRange};
use serde::{Deserialize, Serialize};

use super::{Curves, DrawnLaw};

/// One curve. `evenkeel curves list` prints the same shape.
#[derive(Debug, Serialize, Deserialize)]
pub struct CurveJson {
    stream: String,
    device: String,
    min_step: u16,
    max_step: u16,
    pub points: Vec<(i64, i64)>,
}

impl CurveJson {
    pub fn list(table: &CurveTable) -> Vec<Self> {
        let curves = table.entries().map(|entry| Self {
            stream: entry.stream.to_owned(),
            device: entry.device.to_owned(),
            min_step: entry.steps.min().0,
            max_step: entry.steps.max().0,
            points: entry
                .curve
                .points()
                .iter()
                .map(|point| (point.index.into(), point.level.0.into()))
                .collect(),
        });
        curves.collect()
    }

    fn table(list: Vec<Self>) -> Result<Arc<CurveTable>, CurveError> {
        let mut table = CurveTable::default();
        for stored in list {
            let points: Result<Vec<_>, _> =
                stored.points.iter().map(|&(index, level)| Curve::point(index, level)).collect();
            table.insert(&stored.stream, &stored.device, Curve::new(points?)?);
            table.set_steps(
                &stored.stream,
                StepRange::new(Step(stored.min_step), Step(stored.max_step)),
            );
        }
        Ok(Arc::new(table))
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct CurvesJson {
    /// Absent for the built-in table.
    #[serde(skip_serializing_if = "Option::is_none")]
    table: Option<Vec<CurveJson>>,
    /// Absent while nothing is edited.
    #[serde(skip_serializing_if = "Option::is_none")]
    original: Option<Vec<CurveJson>>,
    hear_original: bool,
    dialect: Dialect,
    source: String,
    other_stream: Option<String>,
    other_device: Option<String>,
    /// Pairs of a distance and a level in dB.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    balance_points: Vec<(f64, f64)>,
}

impl CurvesJson {
    pub const KEYS: [&str; 8] = [
        "table",
        "original",
        "hear_original",
        "dialect",
        "source",
        "other_stream",
        "other_device",
        "balance_points",
    ];
}

impl From<&Curves> for CurvesJson {
    fn from(curves: &Curves) -> Self {
        Self {
            table: (*curves.table != *CurveTable::built_in())
                .then(|| CurveJson::list(&curves.table)),
            original: (curves.original != curves.table).then(|| CurveJson::list(&curves.original)),
            hear_original: curves.hear_original,
            dialect: curves.dialect.clone(),
            source: curves.source.clone(),
            other_stream: Some(curves.other_stream.clone()),
            other_device: Some(curves.other_device.clone()),
            balance_points: curves.drawn_law.pairs(),
        }
    }
}

impl TryFrom<CurvesJson> for Curves {
    type Error = Box<dyn std::error::Error>;

    fn try_from(stored: CurvesJson) -> Result<Self, Self::Error> {
        let stock = Self::default();
        let table = stored.table.map_or(Ok(stock.table), CurveJson::table)?;
        let mut curves = Self {
            original: stored.original.map_or(Ok(table.clone()), CurveJson::table)?,
            table,
            hear_original: stored.hear_original,
            dialect: stored.dialect,
            source: stored.source,
            other_stream: stored.other_stream.unwrap_or(stock.other_stream),
            other_device: stored.other_device.unwrap_or(stock.other_device),
            drawn_law: DrawnLaw::new(stored.balance_points)?,
            unreadable: None,
        };
        curves.apply_dialect();
        Ok(curves)
    }
}
