//! Cells that hold several labels: `2,3`, `2;3;4` or `['a', 'b']`.

use hashbrown::HashMap;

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
            let (mut cells, mut others) =
                (sheet.values(ends[lists.end]), sheet.values(ends[1 - lists.end]));
            cells.clone().any(|cell| cell.starts_with(['[', '{']))
                && cells.all(|cell| inside(cell).is_some())
                && !others.any(|cell| inside(cell).is_some())
        };
        ways.clone().find(|lists| lists.fits(sheet, ends)).or_else(|| {
            let has_items = |l: &Self| sheet.values(ends[l.end]).any(|c| c.contains(l.separator));
            ways.clone().filter(is_bracketed).find(has_items).or(ways.find(is_bracketed))
        })
    }

    pub(in crate::formats) fn items(self, cell: &str) -> impl Iterator<Item = &str> + Clone {
        let items = inside(cell).unwrap_or(cell).split(self.separator);
        items.map(|item| trim(item).trim_matches(['\'', '"'])).filter(|item| !item.is_empty())
    }

    /// Whether the cells may as well be names with commas in them, such as `Paris, Texas`.
    pub(in crate::formats) fn may_be_names(self, sheet: &Sheet, ends: [usize; 2]) -> bool {
        self.separator == ',' && !sheet.values(ends[self.end]).any(|cell| inside(cell).is_some())
    }

    /// A name such as `Lee, A` has parts too, but they are not labels elsewhere.
    fn fits(self, sheet: &Sheet, ends: [usize; 2]) -> bool {
        let (here, other) = (ends[self.end], ends[1 - self.end]);
        let has_separator = |cell: &&str| cell.contains(self.separator);
        let edges = sheet.body.iter().filter(|row| !row.get(other).is_empty());
        let cells =
            edges.map(|row| row.get(here)).filter(has_separator).filter(|cell| !is_grouped(cell));
        let lists: Vec<Vec<&str>> = cells.map(|cell| self.items(cell).take(64).collect()).collect();
        let lists: Vec<_> = lists.into_iter().filter(|items| items.len() > 1).collect();
        if lists.is_empty() || sheet.values(other).any(|cell| has_separator(&cell)) {
            return false;
        }
        let mut is_first = HashMap::<&str, [bool; 2]>::new();
        for (at, item) in lists.iter().flat_map(|items| items.iter().enumerate()) {
            is_first.entry(item).or_default()[usize::from(at == 0)] = true;
        }
        let is_label = |item: &&str| sheet.has(other, item) || sheet.has(here, item);
        let is_known = |item: &&str| is_label(item) || is_first[item] == [true; 2];
        let count = |test: &dyn Fn(&Vec<&str>) -> bool| lists.iter().filter(|l| test(l)).count();
        let are_numbers = lists.iter().flatten().all(|item| is_digits(item))
            && sheet.values(other).all(is_digits);
        let (whole, partly) =
            (count(&|l| l.iter().all(is_known)), count(&|l| l.iter().any(is_known)));
        // The parts of a name or a code are the same in number.
        let is_uneven = count(&|items| items.len() != lists[0].len()) > 0;
        match self.separator {
            ' ' => {
                let named = count(&|items| items.iter().any(|item| sheet.has(other, item)));
                are_numbers && partly > 0 || 5 * named >= 4 * lists.len() && whole > 0
            }
            ',' if !are_numbers => {
                // Prose puts a blank after its commas.
                let is_tight = !sheet.values(here).any(|cell| cell.contains(", "));
                2 * partly >= lists.len() && (whole > 0 || is_tight) || is_tight && is_uneven
            }
            ';' if 10 * lists.len() >= sheet.body.len() => true,
            _ => are_numbers || is_uneven || 2 * partly >= lists.len(),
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
