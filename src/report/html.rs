//! The only way in which the user's text enters the page.

use std::borrow::Cow;

/// Safe between tags and inside quoted attributes.
pub fn escape(text: &str) -> Cow<'_, str> {
    html_escape::encode_quoted_attribute(text)
}

/// A message, with what stands in backquotes shown as code.
pub fn prose(message: &str) -> String {
    if !message.matches('`').count().is_multiple_of(2) {
        return escape(message).into_owned();
    }
    let piece = |(index, text): (usize, &str)| match index % 2 {
        0 => escape(text).into_owned(),
        _ => format!("<code>{}</code>", escape(text)),
    };
    message.split('`').enumerate().map(piece).collect()
}

/// A link to a line of the input.
pub fn line_link(line: u32) -> String {
    format!("<a class=place href=\"#L{line}\">line {line}</a>")
}

/// A radio button and the panel that it shows. The first of a group starts chosen, and arrow keys step through them.
pub fn tab(group: &str, index: usize, label: &str, panel: &str) -> String {
    let state = if index == 0 { " checked" } else { "" };
    format!(
        "<input type=radio name={group} id={group}{index}{state}><label for={group}{index}>{label}</label>{panel}\n"
    )
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// Joins the markup of each item.
pub fn each<T>(items: impl IntoIterator<Item = T>, markup: impl FnMut(T) -> String) -> String {
    items.into_iter().map(markup).collect()
}
