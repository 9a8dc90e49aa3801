//! The manual and the layers of the source.

mod docs;
mod layers;
