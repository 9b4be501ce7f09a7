//! What people call the columns of an edge list. A name is compared *folded*: see [`fold`].

/// A header is looked for this far down.
pub(in crate::formats) const TITLE_ROWS: usize = 20;
/// And this far across.
pub(in crate::formats) const SEARCHED_COLUMNS: usize = 256;

/// Words for the two ends. Earlier lines win: beside `from` and `to`, `start` and `end` are times.
pub(in crate::formats) const ROLES: &[(&str, &str)] = &[
    (
        "source src from origin orig sender quelle von origen",
        "target tgt trg dst dest destination to sink receiver recipient ziel nach cible destino",
    ),
    (
        "follower citing parent caller ego ball subject predecessor bait regulator",
        "followee followed following cited child callee alter bin object successor prey target",
    ),
    ("start head left first", "end tail right second"),
    ("query", "subject hit reference ref"),
];
/// So many of the first lines of [`ROLES`] can only be about an edge and its direction.
pub(super) const DIRECTED_ROLES: usize = 2;
/// The rest of a longer name is not looked at.
const LONGEST_NAME: usize = 80;
pub(super) const VERTEX_WORDS: &str =
    "id ids node nodes nodeid vertex vertexid name nodename label key";
const ENTITY_WORDS: &str = "user userid item itemid person people friend actor movie movieid film \
    author coauthor paper gene protein drug disease customer product employee manager student \
    course job task server machine worker client host city airport station page character member \
    group team player account company word neighbor neighbour partner row col column entity";
pub(in crate::formats) const ATTRIBUTE_WORDS: &str = "weight weights value cost count score rating distance dist length \
    time timestamp date datetime year type kind relation relationship interaction predicate \
    port lat latitude lon lng long longitude amount capacity sign ts at";
const INDEX_WORDS: &str = "id index idx no nr n edge edgeid linkid rowid unnamed0 key";
/// Sets within which ids may be numbered afresh.
const GROUP_WORDS: &str = "fid fam famid family familyid dataset datasetid sourcedataset source";
/// What a table of pairs may say of each end, besides its name.
const PLACE_WORDS: &str = "chr chrom chromosome bp pos position cm maf freq pop population x y z";
/// Ends that are of the same kind as the other end, whatever that is called.
const KIN_WORDS: &str = "friend neighbor neighbour partner manager boss supervisor coauthor \
    parent child follower followee other match duplicate row col column a b x y";
const SCORE_WORDS: &str = "weight weights score similarity sim probability prob confidence kinship \
    pihat r2 rsq correlation corr jaccard cosine strength affinity";

/// The letters and digits of a name in lower case, up to a remark such as `(Person)`.
pub(in crate::formats) fn fold(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or(name);
    name.chars()
        .take(LONGEST_NAME)
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

pub(in crate::formats) fn is_in(list: &str, folded: &str) -> bool {
    list.split(' ').any(|word| word == folded)
}

pub(in crate::formats) fn is_attribute(name: &str) -> bool {
    is_in(ATTRIBUTE_WORDS, &fold(name))
}

pub(in crate::formats) fn is_index(name: &str) -> bool {
    name.is_empty() || name == "#" || is_in(INDEX_WORDS, &fold(name))
}

/// Whether `name` says what kind of thing a vertex is.
pub(in crate::formats) fn is_kind_of_vertex(name: &str) -> bool {
    let name = fold(name);
    let stem = name.strip_suffix("id").or(name.strip_suffix("name")).unwrap_or(&name);
    let is_role = |(source, target): &(&str, &str)| is_in(source, &name) || is_in(target, &name);
    is_in(VERTEX_WORDS, &name)
        || is_in(ENTITY_WORDS, stem)
        || ROLES[..DIRECTED_ROLES].iter().any(is_role)
}

/// Whether the name is that of one of several kinds of thing, as `user` and `movie_id` are.
pub(in crate::formats) fn is_entity(name: &str) -> bool {
    let name = fold(name);
    is_in(ENTITY_WORDS, name.strip_suffix("id").or(name.strip_suffix("name")).unwrap_or(&name))
}

/// Whether two names that are no pair may still hold ids of one kind, as `user` and `friend` do.
pub(in crate::formats) fn may_be_one_kind(names: [&str; 2]) -> bool {
    let is_kin = |name| words(name).iter().any(|word| is_in(KIN_WORDS, word));
    let [a, b] = names.map(fold);
    names.into_iter().any(is_kin) || a.contains(&b) || b.contains(&a)
}

pub(in crate::formats) fn is_group(folded: &str) -> bool {
    is_in(GROUP_WORDS, folded)
}

/// Whether the name is that of a group which both ends of a row are in.
pub(super) fn is_family(folded: &str) -> bool {
    is_in("fid fam famid family familyid ped pedigree pedid", folded)
}

/// Whether the name is that of a number which is no amount, as Splink's `match_key` is.
pub(super) fn is_code(name: &str) -> bool {
    const LAST_WORDS: &str = "id key index idx code type kind rule flag";
    let words = words(name);
    is_index(name)
        || words.last().is_some_and(|word| is_in(LAST_WORDS, word))
        || words.len() > 1 && words[0] == "gamma"
}

/// Whether the name is that of a quantity.
pub(super) fn is_amount(name: &str) -> bool {
    is_attribute(name)
        || is_score(name)
        || is_in("priority prio rank order p pval pvalue", &fold(name))
}

pub(super) fn is_distance(name: &str) -> bool {
    words(name).iter().any(|word| is_in("distance distances dist", word))
}

pub(super) fn is_score(name: &str) -> bool {
    is_in(SCORE_WORDS, &fold(name)) || words(name).iter().any(|word| is_in(SCORE_WORDS, word))
}

/// How likely a pair of columns is to hold the ends, by what their names share. Earlier is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::formats) enum Standing {
    /// `id`, `node`: nothing else is meant.
    Vertex,
    /// `sample`, `paper_id`.
    Identifier,
    Unknown,
    /// `FID`, `CHR`: something that many vertices share.
    Aside,
}

impl Standing {
    pub(in crate::formats) fn of(stem: &str) -> Self {
        const IDENTIFIERS: &str = "snp rs variant marker sample record rec key index idx ind \
            indiv individual subject accession";
        match stem {
            "id" | "iid" | "uid" | "uniqueid" | "node" | "nodeid" | "vertex" | "vertexid" => {
                Self::Vertex
            }
            _ if is_group(stem) || is_in(PLACE_WORDS, stem) => Self::Aside,
            _ if stem.ends_with("id") || is_in(IDENTIFIERS, stem) => Self::Identifier,
            _ => Self::Unknown,
        }
    }
}

/// The words and numbers of a name, in lower case: `Person1Id` is `person`, `1` and `id`.
pub(in crate::formats) fn words(name: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    let mut previous = ' ';
    for c in name.chars().take(LONGEST_NAME).take_while(|c| !"([".contains(*c)) {
        let goes_on = previous.is_alphanumeric()
            && previous.is_numeric() == c.is_numeric()
            && !(previous.is_lowercase() && c.is_uppercase());
        match words.last_mut() {
            _ if !c.is_alphanumeric() => {}
            Some(word) if goes_on => word.extend(c.to_lowercase()),
            _ => words.push(c.to_lowercase().collect()),
        }
        previous = c;
    }
    words
}
