//! What a CLAP host is told of the plugin.

use evenkeel_engine::params::Page;
use nice_plug::prelude::*;

use crate::plugin::Evenkeel;
use crate::plugin::host_params::{HostParam, with_param};

impl ClapPlugin for Evenkeel {
    const CLAP_ID: &'static str = "org.evenkeel.evenkeel";
    const CLAP_DESCRIPTION: Option<&'static str> = Some(evenkeel_support::text::DESCRIPTION);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Utility,
        ClapFeature::Stereo,
        ClapFeature::Mono,
        ClapFeature::Surround,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section(evenkeel_support::text::NAME, |section| {
            for page in Page::ALL {
                section.add_page(page.name(), |controls| {
                    for param in page.params() {
                        with_param!(self.params.get(param.id), |param| controls.add_param(param));
                    }
                });
            }
        });
    }
}
