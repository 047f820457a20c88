//! What a header says of its column.

/// Of several words in one heading, the one that is first here counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Heading {
    /// It may hold digits, but not the numbers of the list.
    Other,
    /// A country or area code.
    Code,
    Count,
    Last,
    Prefix,
    First,
    Number,
}

const WORDS: [(Heading, &str); 7] = [
    (
        Heading::Other,
        "contact kontakt id ref reference account fax user date datum year valid gültig updated modified added",
    ),
    (
        Heading::Code,
        "code vorwahl ortsnetz ortsnetzkennzahl onkz ndc std npa cc",
    ),
    (Heading::Count, "count quantity size anzahl"),
    (
        Heading::Last,
        "to until through end last high upper bis ende fin",
    ),
    (Heading::Prefix, "prefix prefixes präfix préfixe gasse"),
    (
        Heading::First,
        "from start first begin low lower von anfang début",
    ),
    (
        Heading::Number,
        "number numbers cli clis dno phone telephone tel msisdn e164 tn range caller rufnummer \
         rufnummern nummer telefon téléphone numéro numero número",
    ),
];

impl Heading {
    pub fn of(cell: &str) -> Option<Self> {
        /// A cell with more is a title.
        const MOST_WORDS: usize = 4;
        let mut spaced = String::new();
        for (character, before) in cell.chars().zip(std::iter::once(' ').chain(cell.chars())) {
            spaced.extend((character.is_uppercase() && before.is_lowercase()).then_some(' '));
            spaced.extend(character.to_lowercase().filter(|it| *it != '.'));
        }
        let spaced = spaced.replace("caller id", "caller");
        let words = spaced.split(|it: char| !it.is_alphanumeric());
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        let fits = |(_, known): &&(Self, &str)| known.split(' ').any(|word| words.contains(&word));
        let found = WORDS.iter().find(fits).map(|(heading, _)| *heading);
        found.filter(|_| words.len() <= MOST_WORDS)
    }
}
