//! The same work for the plugins on any system, so that two systems can be compared.

use std::fs;
use std::path::Path;

use crate::clap::Clap;
use crate::params::PARAMS;
use crate::signal::{digest, noise};
use crate::vst3::Vst3;
use crate::{Plugin, RATE};

/// In each format and three layouts: loads `<from>.clap` or `<from>.vst3` in the folder, plays with
/// that state and then under automation of every parameter, and saves as `<to>`. Returns a digest
/// of each output.
pub fn run(folder: &Path, from: &str, to: &str) -> String {
    let mut digests = String::new();
    for format in ["clap", "vst3"] {
        for ports in [[1, 2], [6, 6], [2, 2]] {
            let mut plugin: Box<dyn Plugin> = match format {
                "clap" => Box::new(Clap::with_ports(ports, RATE)),
                _ => Box::new(Vst3::with_ports(ports, RATE)),
            };
            assert!(plugin.load(&fs::read(folder.join(format!("{from}.{format}"))).unwrap()));
            plugin.activate();
            fs::write(folder.join(format!("{to}.{format}")), plugin.save()).unwrap();
            let (input, mut random) = (noise(ports[0], 96_000), fastrand::Rng::with_seed(14));
            let changes: Vec<_> = (0..96_000)
                .step_by(499)
                .zip(PARAMS.iter().cycle())
                .map(|(frame, param)| (frame, param.id, param.random(&mut random)))
                .collect();
            let [stored, moved] =
                [&[][..], &changes].map(|changes| digest(&plugin.render(&input, 441, changes)));
            digests += &format!("{format} {ports:?} {stored:x} {moved:x}\n");
        }
    }
    digests
}
