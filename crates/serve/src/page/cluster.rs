//! The tables for reviewing a cluster: all its members, and the records just outside it.

use std::collections::{HashMap, HashSet};

use lca_algorithms::{Answer, Error, Graph, InquiryError, Query, Solution, Vertex, label};

use super::address::{Address, Paged};
use super::html::{self, Table};
use super::linkage::{Between, MeanRule};
use super::neighbors::{self, Measure, Pair};

struct Review<'a> {
    solution: &'a Solution,
    graph: &'a dyn Graph,
    measure: Measure,
    asked: Vertex,
    members: Vec<Vertex>,
    /// The pairs of two members, once from each end.
    inside: Vec<Pair>,
    /// The pairs from a member to another record.
    outward: Vec<Pair>,
}

/// `answer` names the cluster of the vertex that was `asked` about.
pub(super) fn render(
    solution: &Solution,
    asked: Vertex,
    answer: Answer,
    address: &Address,
) -> Result<String, Error> {
    let graph = &**solution.graph();
    let members = solution.members(asked)?;
    let member_set: HashSet<Vertex> = members.iter().copied().collect();
    let pairs = neighbors::pairs_at(solution, &members)?;
    let (inside, outward) = pairs.into_iter().partition(|pair| member_set.contains(&pair.far));
    let review =
        Review { solution, graph, measure: Measure::of(graph), asked, members, inside, outward };

    let own = html::label(&label::of(graph, asked)?);
    let verdict = match answer.vertex() {
        _ if review.members.len() == 1 => format!("{own} is alone in its cluster"),
        Some(leader) if leader != asked => {
            format!("{own} is in the cluster of {}", html::link(&label::of(graph, leader)?))
        }
        _ => format!("{own} gives its name to its cluster"),
    };
    let members = review.members_table(address)?;
    let outsiders = review.outsiders_table(address)?;
    Ok(format!("<h2 id=\"answer\">{verdict}</h2>\n{members}{outsiders}"))
}

impl Review<'_> {
    fn members_table(&self, address: &Address) -> Result<String, Error> {
        let (shown, links) = address.page_of(Paged::Members, &self.members);
        let mut pairs_of: HashMap<Vertex, Vec<Pair>> =
            shown.iter().map(|&v| (v, Vec::new())).collect();
        for pair in &self.inside {
            if let Some(pairs) = pairs_of.get_mut(&pair.near) {
                pairs.push(*pair);
            }
        }
        let mut table = Table::default();
        for member in shown {
            let pairs = &pairs_of[member];
            table.row(*member == self.asked);
            table.cell("member", &html::link(&label::of(self.graph, *member)?));
            let with_asked = match pairs.iter().find(|pair| pair.far == self.asked) {
                _ if *member == self.asked => "itself".into(),
                Some(_) if self.measure == Measure::Unweighted => "yes".into(),
                Some(pair) => html::number(pair.weight),
                None => "no pair".into(),
            };
            if self.measure == Measure::Unweighted {
                table.number_cell("paired with this record", &with_asked);
            } else {
                let name = self.measure.name();
                table.number_cell(&format!("{name} with this record"), &with_asked);
                let best = pairs
                    .iter()
                    .map(|pair| pair.weight)
                    .min_by(|a, b| self.measure.compare(*a, *b));
                table.number_cell(
                    &format!("best {name} inside"),
                    &best.map_or("no pair".into(), html::number),
                );
            }
            table.number_cell(
                "pairs inside",
                &format!("{} of {}", pairs.len(), self.members.len() - 1),
            );
        }
        let heading = Address::heading(Paged::Members, &html::count(self.members.len(), "member"));
        Ok(heading + &links + &table.finish("members") + &links)
    }

    fn outsiders_table(&self, address: &Address) -> Result<String, Error> {
        // Each outsider is shown once, with its closest pair.
        let mut outsiders = self.outward.clone();
        neighbors::sort(self.graph, &mut outsiders);
        let mut seen = HashSet::new();
        outsiders.retain(|pair| seen.insert(pair.far));
        let count = html::count(outsiders.len(), "neighbor");
        let mut section =
            Address::heading(Paged::Neighbors, &format!("{count} outside the cluster"));
        let rule = MeanRule::of(self.solution)?;
        if let Some(rule) = &rule {
            section += &format!("<p class=\"faint\">{}</p>\n", rule.summary());
        }
        if outsiders.is_empty() {
            return Ok(section);
        }

        let (shown, links) = address.page_of(Paged::Neighbors, &outsiders);
        let queries: Vec<_> = shown.iter().map(|pair| Query::Vertex(pair.far)).collect();
        // By the cluster that they are about, which several outsiders may share.
        let mut reasons: HashMap<Option<Answer>, String> = HashMap::new();
        let mut table = Table::default();
        for (pair, reply) in shown.iter().zip(self.solution.ask_all(&queries)) {
            let cluster = reply.answer.as_ref().ok().copied();
            table.row(false);
            table.cell("neighbor", &html::link(&label::of(self.graph, pair.far)?));
            if self.measure != Measure::Unweighted {
                table.number_cell(
                    &format!("best {}", self.measure.name()),
                    &html::number(pair.weight),
                );
            }
            table.cell("with the member", &html::link(&label::of(self.graph, pair.near)?));
            table.cell("its cluster", &neighbors::answer_cell(self.graph, reply)?);
            if let Some(rule) = &rule {
                let reason = match reasons.get(&cluster) {
                    Some(reason) => reason.clone(),
                    None => self.why_outside(rule, pair.far)?,
                };
                table.cell("why the clusters are apart", &reason);
                if cluster.is_some() {
                    reasons.insert(cluster, reason);
                }
            }
        }
        Ok(section + &links + &table.finish("neighbors") + &links)
    }

    fn why_outside(&self, rule: &MeanRule, outsider: Vertex) -> Result<String, Error> {
        let others: HashSet<Vertex> = match self.solution.members(outsider) {
            Err(Error::Inquiry(InquiryError::Budget { .. })) => {
                return Ok("its cluster is too large to read".into());
            }
            members => members?.into_iter().collect(),
        };
        let mut between = Between::default();
        for pair in self.outward.iter().filter(|pair| others.contains(&pair.far)) {
            between.listed += 1;
            between.sum += pair.weight;
        }
        Ok(rule.why_apart([self.members.len(), others.len()], between))
    }
}
