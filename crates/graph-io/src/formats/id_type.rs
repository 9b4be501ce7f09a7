//! The type that ids had in their table.

/// The type of the columns that a graph's labels came from. A label is always text; an output uses
/// this to give ids back in the type that the user's other tables have.
///
/// Vertices from elsewhere, as with `--vertices`, may have labels that are not of this type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IdType {
    /// Text, even if it is all digits. Ids of several columns and prefixed ids are text too.
    Text,
    /// Integers.
    Integer {
        /// 8, 16, 32, 64 or 128.
        bits: u8,
        /// Whether they may be negative.
        signed: bool,
    },
    /// Floating-point numbers. The label of a whole one has no decimal point.
    Float {
        /// 32 or 64.
        bits: u8,
    },
    /// Dates, whose labels are like `2024-01-31`.
    Date,
    /// UUIDs, whose labels are in lower case with hyphens.
    Uuid,
    /// The columns have types that do not go together, such as text and integers.
    Mixed,
}
