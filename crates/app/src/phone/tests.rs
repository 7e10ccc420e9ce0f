use evenkeel_android::phone::{Device, Link, Options, Phone, PhoneCurves, Stream};

#[path = "../../../android/src/phone/policy_row.rs"]
pub mod policy_row;
