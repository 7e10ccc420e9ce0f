//! A device's curves, by stream and device category.

use std::sync::LazyLock;

use super::{Curve, StepRange, built_in, streams};

/// Curves by stream and device. Names are Android's, in lower case and without their prefix
/// (`music`, `ext_media`); a vendor's own names work in the same way.
///
/// ```
/// # use evenkeel_dsp as evenkeel;
/// use evenkeel::volume::{Curve, CurveTable, Origin, Point};
///
/// let mut table = CurveTable::default();
/// table.insert("music", "speaker", Curve::new([Point::new(1, -4000), Point::new(100, 0)])?);
/// assert_eq!(table.resolve("music", "speaker").origin, Origin::Table);
/// assert_eq!(table.resolve("ring", "speaker").origin, Origin::BuiltIn);
/// assert_eq!(table.resolve("navigation", "speaker").origin, Origin::Music);
/// # Ok::<(), evenkeel::volume::CurveError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CurveTable {
    streams: Vec<StreamCurves>,
    /// A stream with no entry falls back to music's curves and steps, as in Android's files.
    has_music_fallback: bool,
    /// Each stream that plays the curves of a volume group, with that group.
    members: Vec<(String, String)>,
    /// The curves are a car's bus gains, which are the same whatever the device.
    has_bus_gains: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct StreamCurves {
    name: String,
    steps: StepRange,
    devices: Vec<(String, Curve)>,
}

/// One curve that a [`CurveTable`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry<'a> {
    /// The stream's name.
    pub stream: &'a str,
    /// The device category's name.
    pub device: &'a str,
    /// The stream's steps.
    pub steps: StepRange,
    /// The curve.
    pub curve: &'a Curve,
}

/// What plays for a stream and device, whether or not the table holds a curve for them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resolved {
    /// The curve.
    pub curve: Curve,
    /// The stream's steps.
    pub steps: StepRange,
    /// Where the curve came from.
    pub origin: Origin,
}

/// Where [`CurveTable::resolve`] found a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The table holds it.
    Table,
    /// The table has none, so the built-in one stands in.
    BuiltIn,
    /// Neither has one, so music's stands in.
    Music,
}

impl CurveTable {
    /// The curves of stock Android.
    pub fn built_in() -> &'static Self {
        static TABLE: LazyLock<CurveTable> = LazyLock::new(|| {
            let mut table = CurveTable::default();
            built_in::curves()
                .for_each(|(stream, device, curve)| table.insert(stream, device, curve));
            table
        });
        &TABLE
    }

    /// Adds a curve, or replaces the one for that stream and device.
    pub fn insert(&mut self, stream: &str, device: &str, curve: Curve) {
        let devices = &mut self.stream_mut(stream).devices;
        match devices.iter_mut().find(|(name, _)| name == device) {
            Some((_, held)) => *held = curve,
            None => devices.push((device.to_owned(), curve)),
        }
    }

    /// Overrides a stream's default step range, as a volume group does.
    pub fn set_steps(&mut self, stream: &str, steps: StepRange) {
        self.stream_mut(stream).steps = steps;
    }

    /// A stream's steps. A vendor's stream has 0 to 15 unless they were set.
    pub fn steps(&self, stream: &str) -> StepRange {
        self.stream(self.curve_owner(if self.falls_back_to_music(stream) {
            "music"
        } else {
            stream
        }))
        .map_or_else(|| streams::default_steps(stream), |held| held.steps)
    }

    /// The table's own curve for a stream and device.
    pub fn get(&self, stream: &str, device: &str) -> Option<&Curve> {
        let found = self.stream(stream)?.devices.iter().find(|(name, _)| name == device);
        found.map(|(_, curve)| curve)
    }

    /// The curve that plays: the table's own, else the built-in one, else music's.
    pub fn resolve(&self, stream: &str, device: &str) -> Resolved {
        let stock = Self::built_in();
        let ((owner, own_device), music) = (self.key(stream, device), self.curve_owner("music"));
        let (curve, origin) = [
            (self, owner, own_device, Origin::Table),
            (
                self,
                if self.falls_back_to_music(stream) { music } else { owner },
                own_device,
                Origin::Music,
            ),
            (stock, stream, device, Origin::BuiltIn),
            (self, music, device, Origin::Music),
            (stock, "music", device, Origin::Music),
            (self, music, "speaker", Origin::Music),
            (stock, "music", "speaker", Origin::Music),
        ]
        .into_iter()
        .find_map(|(table, stream, device, origin)| Some((table.get(stream, device)?, origin)))
        .expect("the built-in table has music on speaker");
        Resolved { curve: curve.clone(), steps: self.steps(stream), origin }
    }

    /// Every curve, stream by stream, in the order in which they were added.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.streams.iter().flat_map(|stream| {
            stream.devices.iter().map(|(device, curve)| Entry {
                stream: &stream.name,
                device,
                steps: stream.steps,
                curve,
            })
        })
    }

    fn stream(&self, name: &str) -> Option<&StreamCurves> {
        self.streams.iter().find(|stream| stream.name == name)
    }

    fn stream_mut(&mut self, name: &str) -> &mut StreamCurves {
        // From the back, since files give a stream's curves together.
        let at = self.streams.iter().rposition(|stream| stream.name == name).unwrap_or_else(|| {
            self.streams.push(StreamCurves {
                name: name.to_owned(),
                steps: streams::default_steps(name),
                devices: Vec::new(),
            });
            self.streams.len() - 1
        });
        &mut self.streams[at]
    }
}

/// What reading and writing curve files needs of a table.
#[doc(hidden)]
pub trait CurveTableExt {
    /// The device under which a car's bus gains are listed.
    const BUS_DEVICE: &str = "speaker";
    /// The curves that `keep` picks, with their streams' steps.
    fn filtered(&self, keep: impl Fn(&Entry) -> bool) -> Self;
    fn enable_music_fallback(&mut self);
    fn set_members<'a>(&mut self, members: impl IntoIterator<Item = (&'a str, &'a str)>);
    fn use_bus_gains(&mut self);
    fn has_bus_gains(&self) -> bool;
    /// The name under which a stream's curves are held: its volume group's, or else its own.
    fn curve_owner<'a>(&'a self, stream: &'a str) -> &'a str;
    /// The names under which the curve for a stream and device is held.
    fn key<'a>(&'a self, stream: &'a str, device: &'a str) -> (&'a str, &'a str);
    fn has_stream(&self, stream: &str) -> bool;
    fn falls_back_to_music(&self, stream: &str) -> bool;
}

impl CurveTableExt for CurveTable {
    fn filtered(&self, keep: impl Fn(&Entry) -> bool) -> Self {
        let mut table = Self::default();
        for entry in self.entries().filter(keep) {
            table.insert(entry.stream, entry.device, entry.curve.clone());
            table.set_steps(entry.stream, entry.steps);
        }
        table
    }

    fn enable_music_fallback(&mut self) {
        self.has_music_fallback = self.has_stream("music")
            && !streams::STREAMS.iter().all(|stream| self.has_stream(stream));
    }

    fn set_members<'a>(&mut self, members: impl IntoIterator<Item = (&'a str, &'a str)>) {
        let owned = |(stream, group): (&str, &str)| (stream.to_owned(), group.to_owned());
        self.members = members.into_iter().map(owned).collect();
    }

    fn use_bus_gains(&mut self) {
        self.has_bus_gains = true;
    }

    fn has_bus_gains(&self) -> bool {
        self.has_bus_gains
    }

    fn curve_owner<'a>(&'a self, stream: &'a str) -> &'a str {
        self.members.iter().find(|(member, _)| member == stream).map_or(stream, |(_, group)| group)
    }

    fn key<'a>(&'a self, stream: &'a str, device: &'a str) -> (&'a str, &'a str) {
        (self.curve_owner(stream), if self.has_bus_gains { Self::BUS_DEVICE } else { device })
    }

    fn has_stream(&self, stream: &str) -> bool {
        self.stream(stream).is_some()
    }

    fn falls_back_to_music(&self, stream: &str) -> bool {
        let may_fall_back = match self.has_bus_gains {
            true => self.has_stream("music"),
            false => self.has_music_fallback && streams::STREAMS.contains(&stream),
        };
        may_fall_back && !self.has_stream(self.curve_owner(stream))
    }
}
