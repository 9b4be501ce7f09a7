//! Cells that hold several labels: `2,3`, `2;3;4` or `['a', 'b']`.

use hashbrown::HashSet;

use crate::formats::guess::sheet::Sheet;
use crate::formats::text::{is_digits, trim};

/// Which end holds lists, and what separates their items.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Lists {
    pub(in crate::formats) end: usize,
    separator: char,
}

impl Lists {
    pub(in crate::formats) fn find(sheet: &Sheet, ends: [usize; 2]) -> Option<Self> {
        let ways = [1, 0].map(|end| [',', ';', '|', ' '].map(|separator| Self { end, separator }));
        let mut ways = ways.into_iter().flatten();
        let is_bracketed = |lists: &Self| {
            let mut cells = sheet.values(ends[lists.end]);
            let mut others = sheet.values(ends[1 - lists.end]);
            cells.clone().any(|cell| cell.starts_with(['[', '{']))
                && cells.all(|cell| inside(cell).is_some())
                && !others.any(|cell| inside(cell).is_some())
        };
        let has_items =
            |lists: &Self| sheet.values(ends[lists.end]).any(|cell| cell.contains(lists.separator));
        // In brackets, even one item is a list, and then any separator will do.
        (ways.clone().find(|lists| lists.fits(sheet, ends)))
            .or_else(|| ways.clone().filter(is_bracketed).find(has_items))
            .or_else(|| ways.find(is_bracketed))
    }

    pub(in crate::formats) fn items(self, cell: &str) -> impl Iterator<Item = &str> + Clone {
        let items = inside(cell).unwrap_or(cell).split(self.separator);
        items.map(|item| trim(item).trim_matches(['\'', '"'])).filter(|item| !item.is_empty())
    }

    /// Whether the cells may as well be names with commas in them, such as `Paris, Texas`.
    pub(in crate::formats) fn may_be_names(self, sheet: &Sheet, ends: [usize; 2]) -> bool {
        self.separator == ',' && !sheet.values(ends[self.end]).any(|cell| inside(cell).is_some())
    }

    /// Whether the cells split into lists of labels. A name such as `Lee, A` has parts too, but
    /// they are not labels elsewhere.
    fn fits(self, sheet: &Sheet, ends: [usize; 2]) -> bool {
        /// The rest of a longer list is not looked at.
        const MOST_ITEMS: usize = 64;
        let here = ends[self.end];
        let other = ends[1 - self.end];
        let has_separator = |cell: &&str| cell.contains(self.separator);
        let edges = sheet.body.iter().filter(|row| !row.get(other).is_empty());
        let cells =
            edges.map(|row| row.get(here)).filter(has_separator).filter(|cell| !is_grouped(cell));
        let mut lists: Vec<Vec<&str>> =
            cells.map(|cell| self.items(cell).take(MOST_ITEMS).collect()).collect();
        lists.retain(|items| items.len() > 1);
        if lists.is_empty() || sheet.values(other).any(|cell| has_separator(&cell)) {
            return false;
        }
        // An item is known to be a label if it stands alone somewhere, or if it comes first in one
        // list and later in another, as no part of a name does.
        let firsts: HashSet<&str> = lists.iter().map(|items| items[0]).collect();
        let laters: HashSet<&str> = lists.iter().flat_map(|items| &items[1..]).copied().collect();
        let is_known = |item: &&str| {
            sheet.has(other, item)
                || sheet.has(here, item)
                || firsts.contains(item) && laters.contains(item)
        };
        let count = |test: &dyn Fn(&[&str]) -> bool| lists.iter().filter(|list| test(list)).count();
        let has_wholly_known = count(&|items| items.iter().all(is_known)) > 0;
        let partly_known = count(&|items| items.iter().any(is_known));
        let are_half_known = 2 * partly_known >= lists.len();
        let are_numbers = lists.iter().flatten().all(|item| is_digits(item))
            && sheet.values(other).all(is_digits);
        // The parts of a name or a code are the same in number.
        let is_uneven = count(&|items| items.len() != lists[0].len()) > 0;
        match self.separator {
            // Names have spaces so often that four lists in five must have a label of the other end.
            ' ' => {
                let linked = count(&|items| items.iter().any(|item| sheet.has(other, item)));
                are_numbers && partly_known > 0 || 5 * linked >= 4 * lists.len() && has_wholly_known
            }
            ',' if !are_numbers => {
                // Prose puts a blank after its commas.
                let is_tight = !sheet.values(here).any(|cell| cell.contains(", "));
                are_half_known && (has_wholly_known || is_tight) || is_tight && is_uneven
            }
            // Names have semicolons so seldom that one row in ten is enough.
            ';' if 10 * lists.len() >= sheet.body.len() => true,
            _ => are_numbers || is_uneven || are_half_known,
        }
    }
}

/// What is within the brackets, as Python, R or PostgreSQL write a list.
fn inside(cell: &str) -> Option<&str> {
    let brackets = [("[", "]"), ("{", "}"), ("(", ")"), ("c(", ")")];
    brackets.iter().find_map(|(open, close)| cell.strip_prefix(open)?.strip_suffix(close))
}

/// `1,000` is a number.
fn is_grouped(cell: &str) -> bool {
    let mut groups = cell.split(',').skip(1);
    groups.clone().any(|group| group.starts_with('0'))
        && groups.all(|g| g.len() == 3 && is_digits(g))
}
