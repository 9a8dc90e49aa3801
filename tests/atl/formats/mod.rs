//! Other tools' files and sketches, read and written.

mod adtool;
mod cycles;
mod export;
mod export_risk;
mod galileo;
mod import;
mod open_psa;
mod sketch_lines;
mod sketch_properties;
mod sketches;
