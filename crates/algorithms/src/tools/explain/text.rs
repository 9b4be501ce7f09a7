//! An outline as lines for a terminal.

use super::outline::{Outline, Role};

pub(super) fn render(outline: &Outline) -> String {
    let mut out = format!("{}\n{}\n\n", outline.verdict, outline.guarantee);
    let mut margin = Vec::new();
    for row in &outline.rows {
        if let Some(above) = row.depth.checked_sub(1) {
            margin.truncate(above);
            out.extend(margin.iter().copied());
            out += if row.is_last { "└─ " } else { "├─ " };
            margin.push(if row.is_last { "   " } else { "│  " });
        }
        let name = &row.name;
        let answer = &row.answer;
        out += &match row.role {
            Role::Answered { .. } => format!("{name}: {answer}"),
            Role::Omitted | Role::Skipped => format!("… {name} ({answer})"),
        };
        let notes = row.details.iter().chain([&row.remark]).filter(|note| !note.is_empty());
        let notes: Vec<_> = notes.map(String::as_str).collect();
        if !notes.is_empty() {
            out += &format!("  [{}]", notes.join("; "));
        }
        out.push('\n');
    }
    out + "\n" + &outline.footnotes.join("\n") + "\n"
}
