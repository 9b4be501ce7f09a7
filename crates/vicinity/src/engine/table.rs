//! Hash tables that outlive an inquiry.

use hashbrown::HashMap;

/// Empties a table between inquiries. Clearing costs time in the capacity, so a table that one huge
/// inquiry left oversized is dropped instead.
#[inline]
pub(crate) fn reset<K, V>(table: &mut HashMap<K, V>) {
    let oversized = table.capacity() > (64 * table.len()).max(4096);
    if oversized { *table = HashMap::new() } else { table.clear() }
}
