//! A figure's SVG as a PDF, with the font embedded.

use std::sync::Arc;

use greenpack_core::{Error, ErrorKind};
use krilla::configure::{ConfigurationBuilder, PdfVersion};
use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla::{Document, SerializeSettings};
use krilla_svg::{SurfaceExt, SvgSettings};
use usvg::fontdb;

use super::{Medium, font};

/// Converts a picture that was drawn for a screen to PDF, with its text at its true size.
pub fn picture_as_pdf(svg: &str) -> Result<Vec<u8>, Error> {
    let lines = Vec::from_iter(svg.lines().map(font::in_known_letters));
    pdf(&lines.join("\n"), Medium::Screen)
}

/// Converts an SVG that was drawn for this medium to PDF.
pub fn pdf(svg: &str, medium: Medium) -> Result<Vec<u8>, Error> {
    let failed = |cause: &dyn std::fmt::Debug| {
        Error::new(
            ErrorKind::Internal,
            format!("a figure could not be written as PDF: {cause:?}"),
        )
    };
    let mut fonts = fontdb::Database::new();
    fonts.load_font_source(fontdb::Source::Binary(Arc::new(dejavu::sans::regular())));
    let options = usvg::Options {
        fontdb: Arc::new(fonts),
        ..usvg::Options::default()
    };
    let tree = usvg::Tree::from_str(svg, &options).map_err(|error| failed(&error))?;
    let zoom = medium.zoom() as f32;
    let size = Size::from_wh(tree.size().width() / zoom, tree.size().height() / zoom)
        .ok_or_else(|| failed(&"it has no size"))?;

    // pdflatex warns of any newer version.
    let configuration = ConfigurationBuilder::new()
        .with_version(PdfVersion::Pdf15)
        .finish();
    let mut document = Document::new_with(SerializeSettings {
        configuration: configuration.map_err(|error| failed(&error))?,
        enable_tagging: false,
        xmp_metadata: false,
        ..SerializeSettings::default()
    });
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface
        .draw_svg(&tree, size, SvgSettings::default())
        .ok_or_else(|| failed(&"it cannot be drawn"))?;
    surface.finish();
    page.finish();
    document.finish().map_err(|error| failed(&error))
}
