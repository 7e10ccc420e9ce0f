//! PipeWire's outputs, as the service's program reports them.

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use crate::settings::{Output, Stored};

/// The outputs that are plugged in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Listing(pub Vec<Listed>);

/// One output, as the service's program reports it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Listed {
    /// Which it is.
    pub output: Output,
    /// Whether sound goes there unless it is sent elsewhere.
    pub is_in_use: bool,
    /// How it is being processed, if at all.
    pub method: Option<Method>,
    /// Its channels' positions, such as `FL`.
    pub channels: Vec<String>,
    /// The app's streams that come out of it.
    pub own_streams: Vec<OwnStream>,
}

/// Where an output's sound is processed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Method {
    /// By our LV2 plugin, in the output's own node.
    Inside,
    /// By a filter of the service's, to which streams are steered.
    InFront {
        /// Why not inside.
        why: String,
    },
}

/// A stream of the app or of the listening test.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OwnStream {
    /// The id of its process.
    pub process: u32,
    /// Whether the service processes it on its way out.
    pub is_processed: bool,
}

impl Listing {
    pub fn in_use(&self) -> Option<&Output> {
        self.0.iter().find(|listed| listed.is_in_use).map(|listed| &listed.output)
    }

    /// The outputs that have settings of their own, and are not there now.
    pub fn unplugged<'a>(&'a self, stored: &'a Stored) -> impl Iterator<Item = &'a Output> {
        stored
            .outputs()
            .filter(|own| self.0.iter().all(|listed| !listed.output.id.is_same_output(&own.id)))
    }

    /// The output that a name stands for. One that is plugged in comes before one that is not.
    pub fn find(&self, stored: &Stored, typed: &str) -> Result<Output> {
        if typed.eq_ignore_ascii_case("current") {
            let Some(output) = self.in_use() else { bail!("no output is in use") };
            return Ok(output.clone());
        }
        let plugged: Vec<&Output> = self.0.iter().map(|listed| &listed.output).collect();
        let unplugged: Vec<&Output> = self.unplugged(stored).collect();
        let named = |outputs: &[&Output]| {
            let each = outputs.iter().map(|output| {
                format!(
                    "\"{}\" ({})",
                    output.label(),
                    evenkeel_support::text::printable(&output.full_name())
                )
            });
            each.collect::<Vec<_>>().join(", ")
        };
        for outputs in [&plugged, &unplugged] {
            let fitting: Vec<&Output> =
                outputs.iter().copied().filter(|output| output.is_called(typed)).collect();
            match (fitting.iter().find(|output| output.full_name() == typed), &fitting[..]) {
                (Some(&output), _) | (None, &[output]) => return Ok(output.clone()),
                (None, []) => {}
                _ => bail!("\"{typed}\" could be {}: give the name in brackets", named(&fitting)),
            }
        }
        match [plugged, unplugged].concat()[..] {
            [] => bail!("there is no output \"{typed}\", nor any other"),
            ref all => bail!("there is no output \"{typed}\": there are {}", named(all)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::OutputId;

    fn output(node: &str, route: Option<&str>, description: &str) -> Output {
        let id = OutputId { node: node.into(), route: route.map(str::to_lowercase) };
        Output { id, description: description.into(), route_description: route.map(str::to_owned) }
    }

    #[test]
    fn a_name_means_the_active_route_and_a_doubtful_one_is_refused() {
        let [speakers, jack] =
            ["Speakers", "Headphones"].map(|route| output("laptop", Some(route), "Built-in"));
        let [one, other] = ["usb.1", "usb.2"].map(|node| output(node, None, "DAC"));
        let listed = |output: &Output| Listed {
            output: output.clone(),
            is_in_use: *output == one,
            method: None,
            channels: Vec::new(),
            own_streams: Vec::new(),
        };
        let (listing, mut stored) =
            (Listing([&speakers, &one, &other].map(listed).into()), Stored::default());
        stored.add_output(&jack);
        for (typed, meant) in [
            ("laptop", &speakers),
            ("built-in", &speakers),
            ("Headphones", &jack),
            ("headphones - built-in", &jack),
            ("laptop/headphones", &jack),
            ("current", &one),
            ("usb.2", &other),
        ] {
            assert_eq!(&listing.find(&stored, typed).unwrap(), meant, "{typed}");
        }
        for (typed, hint) in [("dac", "could be"), ("tv", "laptop/headphones")] {
            assert!(listing.find(&stored, typed).unwrap_err().to_string().contains(hint));
        }
    }
}
