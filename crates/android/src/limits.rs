//! Import size limits. The XML parser recurses and builds a whole tree, so a first pass over
//! the text refuses what would overflow the stack or fill the memory.

pub(super) const BYTES: usize = 8 << 20;
/// A bug report is never held whole, so this only bounds the wait.
pub(super) const BUG_REPORT_BYTES: u64 = 2 << 30;
pub(super) const INCLUDE_DEPTH: usize = 8;
pub(super) const FOLDER_ENTRIES: usize = 200_000;
pub(super) const CURVES: usize = 2_000;
pub(super) const NAME_LENGTH: usize = 256;
/// Elements, attributes and runs of text in all: enough for 2,000 curves of 101 points.
pub(super) const NODES: usize = 800_000;
const NESTING: usize = 64;
/// The parser's time grows with the square of these two.
const ATTRIBUTES: usize = 256;
const NAMESPACES: usize = 256;

/// Subtracts the text's nodes from `nodes_left`. The error is the offset and the limit exceeded.
pub(super) fn check_before_parsing(
    text: &str,
    nodes_left: &mut usize,
) -> Result<(), (usize, &'static str)> {
    let (mut at, mut depth, mut namespaces) = (0, 0usize, 0);
    while let Some(skipped) = text[at..].find('<') {
        let start = at + skipped;
        let rest = &text[start..];
        let begins = |opening: &str| {
            rest.get(..opening.len()).is_some_and(|start| start.eq_ignore_ascii_case(opening))
        };
        let through = |opening: &str, closing: &str| {
            let found = rest[opening.len()..].find(closing);
            found.map_or(rest.len(), |inside| opening.len() + inside + closing.len())
        };
        let mut nodes = 1 + usize::from(skipped > 0);
        let length = if begins("<!--") {
            through("<!--", "-->")
        } else if begins("<![CDATA[") {
            through("<![CDATA[", "]]>")
        } else if begins("<?") {
            through("<?", "?>")
        } else if begins("</") {
            depth = depth.saturating_sub(1);
            nodes -= 1;
            through("</", ">")
        } else if begins("<!") {
            // A quotation in a declaration could hide what follows from this pass.
            let (tag, _) = tag(rest);
            if !begins("<!DOCTYPE") || tag.contains('[') {
                return Err((start, "a DTD, which can declare entities, is not allowed"));
            }
            tag.len()
        } else {
            let (tag, attributes) = tag(rest);
            nodes += attributes;
            namespaces += tag
                .as_bytes()
                .windows(5)
                .filter(|word| word.eq_ignore_ascii_case(b"xmlns"))
                .count();
            if depth == NESTING {
                return Err((start, "elements are nested deeper than the limit of 64 levels"));
            }
            if attributes > ATTRIBUTES || namespaces > NAMESPACES {
                return Err((
                    start,
                    "there are more attributes or namespaces than the limit of 256",
                ));
            }
            depth += usize::from(!tag.ends_with("/>"));
            tag.len()
        };
        let too_many = (start, "there are more XML nodes than the limit of 800,000");
        *nodes_left = nodes_left.checked_sub(nodes).ok_or(too_many)?;
        at = start + length;
    }
    Ok(())
}

/// The tag with which `text` starts, and the number of quoted values in it.
fn tag(text: &str) -> (&str, usize) {
    let (mut quote, mut values) = (None, 0);
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return (&text[..=at], values),
            (None, b'"' | b'\'') => {
                quote = Some(byte);
                values += 1;
            }
            (Some(opening), _) if opening == byte => quote = None,
            _ => {}
        }
    }
    (text, values)
}
