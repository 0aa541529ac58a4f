//! The program as users run it. One test binary, because each costs a link.

mod analyse;
mod beats;
#[cfg(unix)]
mod command;
mod configs;
mod correct;
mod data;
mod devices;
mod ectopy;
mod fairness;
mod features;
mod figure;
#[cfg(unix)]
mod gate;
mod interruption;
mod library;
mod own_study;
mod papers;
mod posterior;
mod ppg_studies;
mod redraw;
mod report;
mod rivals;
mod run;
mod samples;
mod study;
mod support;
