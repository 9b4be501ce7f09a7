//! What the address of a page asks for.

use super::html::escape;
use crate::subject::Subject;

/// The rows of a table on one page.
const ROWS: usize = 100;

/// A table that may take several pages.
#[derive(Clone, Copy)]
pub(super) enum Paged {
    Members,
    Neighbors,
}

impl Paged {
    /// The parameter that holds the number of its page, and the id of its heading.
    fn name(self) -> &'static str {
        match self {
            Self::Members => "members-page",
            Self::Neighbors => "neighbors-page",
        }
    }
}

#[derive(Clone)]
pub(crate) struct Address {
    /// `None` on the front page.
    pub(super) subject: Option<Subject>,
    /// The page of each [`Paged`] table, from 1.
    pages: [usize; 2],
}

impl Address {
    /// Ignores other parameters, such as those that mail and chat programs add to a shared link.
    pub(crate) fn of_query(query: &str) -> Self {
        let get = |wanted: &str| {
            let mut parameters = form_urlencoded::parse(query.as_bytes());
            parameters.find(|(name, _)| name == wanted).map(|(_, value)| value.into_owned())
        };
        let subject = match (get("vertex"), get("source"), get("target")) {
            (Some(vertex), ..) => Some(Subject::Vertex(vertex)),
            (None, None, None) => None,
            (None, source, target) => {
                Some(Subject::Edge([source.unwrap_or_default(), target.unwrap_or_default()]))
            }
        };
        let page = |table: Paged| get(table.name()).and_then(|page| page.parse().ok()).unwrap_or(1);
        Self { subject, pages: [page(Paged::Members), page(Paged::Neighbors)] }
    }

    /// The heading of a table. `text` is HTML.
    pub(super) fn heading(table: Paged, text: &str) -> String {
        format!("<h3 id=\"{}\">{text}</h3>\n", table.name())
    }

    /// The rows that this page shows, and the links to the others.
    pub(super) fn page_of<'a, T>(&self, table: Paged, rows: &'a [T]) -> (&'a [T], String) {
        let last_page = rows.len().div_ceil(ROWS).max(1);
        let page = self.pages[table as usize].clamp(1, last_page);
        let start = (page - 1) * ROWS;
        let end = rows.len().min(start + ROWS);
        if last_page == 1 {
            return (rows, String::new());
        }
        let mut links = format!("<nav>{} to {end} of {}", start + 1, rows.len());
        if page > 1 {
            links += &self.link(table, page - 1, "prev", "Previous");
        }
        if page < last_page {
            links += &self.link(table, page + 1, "next", "Next");
        }
        (&rows[start..end], links + "</nav>\n")
    }

    fn link(&self, table: Paged, page: usize, relation: &str, text: &str) -> String {
        let mut pages = self.pages;
        pages[table as usize] = page;
        let mut query = self.subject.as_ref().map(Subject::query).unwrap_or_default();
        for table in [Paged::Members, Paged::Neighbors] {
            if pages[table as usize] > 1 {
                query += &format!("&{}={}", table.name(), pages[table as usize]);
            }
        }
        format!(" <a rel=\"{relation}\" href=\"?{}#{}\">{text}</a>", escape(&query), table.name())
    }
}
