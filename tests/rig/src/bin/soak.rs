//! `cargo xtask soak [HOURS]`.

use rig::soak;

fn main() {
    let argument = std::env::args().nth(1);
    if argument.as_deref() == Some("lv2") {
        return soak::lv2_life_cycle();
    }
    let hours: f64 = argument.map_or(10.0, |hours| hours.parse().expect("give a number of hours"));
    println!("{}", soak::long_play(hours * 3600.0));
    println!("{}", soak::many_instances());
    soak::under_valgrind(&["lv2"]);
    println!("valgrind: no error and no leak in the LV2 wrapper");
}
