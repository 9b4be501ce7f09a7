//! What an algorithm is written in: items that arrive, views that make them neighbours, rules that
//! answer for them, and the answers themselves. Start at [`rule`].

pub(crate) mod answer;
pub(crate) mod cell;
pub(crate) mod error;
pub(crate) mod explanation;
pub(crate) mod item;
pub mod rows;
pub(crate) mod rule;
pub mod view;
