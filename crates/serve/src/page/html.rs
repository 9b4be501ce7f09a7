//! Pieces of HTML. Each function takes plain text and escapes it, unless it says otherwise.

use crate::subject::Subject;

/// For an element's content, and for an attribute in double quotes.
pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A whole label, which cannot reorder the text around it. Blanks at its ends are shown by quotes.
pub(super) fn label(text: &str) -> String {
    if text.is_empty() || text.trim() != text {
        quoted(text)
    } else {
        format!("<bdi>{}</bdi>", escape(text))
    }
}

pub(super) fn quoted(text: &str) -> String {
    format!("“<bdi>{}</bdi>”", escape(text))
}

/// A link to the page of a vertex.
pub(super) fn link(vertex: &str) -> String {
    link_to(&Subject::Vertex(vertex.into()), vertex)
}

pub(super) fn link_to(subject: &Subject, text: &str) -> String {
    format!("<a href=\"?{}\">{}</a>", escape(&subject.query()), label(text))
}

/// `message` is HTML.
pub(super) fn alert(message: &str) -> String {
    format!("<p role=\"alert\">{message}</p>\n")
}

/// A number to three decimals; a small one to three digits.
pub(super) fn number(value: f64) -> String {
    let text = if value.abs() < 0.1 { format!("{value:.2e}") } else { format!("{value:.3}") };
    // Parsing it again drops trailing zeros.
    match text.parse::<f64>() {
        Ok(rounded) if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) => {
            rounded.to_string()
        }
        _ => format!("{value:.2e}"),
    }
}

/// "1 pair", or "2 pairs".
pub(super) fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A table that is built a cell at a time. Each cell names its column, for the layout on a phone.
#[derive(Default)]
pub(super) struct Table {
    names: Vec<String>,
    rows: String,
    row_count: usize,
}

impl Table {
    /// Starts a row; `is_asked` tints it.
    pub(super) fn row(&mut self, is_asked: bool) {
        self.rows += if is_asked { "\n<tr class=\"asked\">" } else { "\n<tr>" };
        self.row_count += 1;
    }

    /// `content` is HTML. Every row has the columns of the first.
    pub(super) fn cell(&mut self, column: &str, content: &str) {
        self.push_cell(column, "", content);
    }

    /// A cell that is never broken across lines.
    pub(super) fn number_cell(&mut self, column: &str, content: &str) {
        self.push_cell(column, " class=\"number\"", content);
    }

    fn push_cell(&mut self, column: &str, class: &str, content: &str) {
        if self.row_count == 1 {
            self.names.push(escape(column));
        }
        self.rows += &format!("<td data-name=\"{}\"{class}>{content}", escape(column));
    }

    pub(super) fn finish(self, id: &str) -> String {
        let header: String = self.names.iter().map(|name| format!("<th>{name}")).collect();
        format!("<table id=\"{id}\"><thead><tr>{header}<tbody>{}</table>\n", self.rows)
    }
}
