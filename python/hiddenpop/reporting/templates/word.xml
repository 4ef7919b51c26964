{# The parts of a Word file. word_styles.xml has the styles that they name. #}
{% set w %}xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"{% endset %}

{% macro runs(text, style=none) %}
{% for words, is_reversed in runs_of(text) if words %}
<w:r>{% if style or is_reversed %}<w:rPr>{% if style %}<w:rStyle w:val="{{ style }}"/>{% endif %}{% if is_reversed %}<w:rtl/>{% endif %}</w:rPr>{% endif %}<w:t xml:space="preserve">{{ words }}</w:t></w:r>
{% endfor %}
{% endmacro %}

{% macro field(instruction, value) %}
<w:r><w:fldChar w:fldCharType="begin"/></w:r><w:r><w:instrText xml:space="preserve"> {{ instruction }} </w:instrText></w:r>
<w:r><w:fldChar w:fldCharType="separate"/></w:r><w:r><w:t>{{ value }}</w:t></w:r><w:r><w:fldChar w:fldCharType="end"/></w:r>
{% endmacro %}

{% macro paragraph(style, text, new_page=false) %}
<w:p><w:pPr><w:pStyle w:val="{{ style }}"/>{% if new_page %}<w:pageBreakBefore/>{% endif %}</w:pPr>{{ runs(text) }}</w:p>
{% endmacro %}

{% macro caution(list, start, text) %}
<w:p><w:pPr><w:pStyle w:val="ListNumber"/><w:numPr><w:ilvl w:val="0"/><w:numId w:val="{{ list + 2 }}"/></w:numPr></w:pPr>
{% if start %}{{ runs(start ~ " ", "Strong") }}{% endif %}{{ runs(text) }}</w:p>
{% endmacro %}

{% macro caption(series, before, number, after, keep) %}
<w:p><w:pPr><w:pStyle w:val="Caption"/>{% if keep %}<w:keepNext/>{% endif %}</w:pPr>
{{ runs(before) }}{% if number %}{{ field("SEQ " ~ series ~ " \\* ARABIC", number) }}{% endif %}{{ runs(after) }}</w:p>
{% endmacro %}

{% macro table(part, flagged, title) %}
<w:tbl>
<w:tblPr><w:tblStyle w:val="ReportTable"/><w:tblW w:w="5000" w:type="pct"/><w:tblLayout w:type="fixed"/>
<w:tblLook w:val="0620" w:firstRow="1" w:lastRow="0" w:firstColumn="0" w:lastColumn="0" w:noHBand="1" w:noVBand="1"/><w:tblCaption w:val="{{ title }}"/></w:tblPr>
<w:tblGrid>{% for width in part.widths %}<w:gridCol w:w="{{ width }}"/>{% endfor %}</w:tblGrid>
<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>
{% for column in part.columns %}
<w:tc><w:tcPr><w:tcW w:w="{{ part.widths[loop.index0] }}" w:type="dxa"/><w:vAlign w:val="bottom"/></w:tcPr>
<w:p><w:pPr><w:pStyle w:val="TableHeading"/>{% if not column.is_text %}<w:jc w:val="right"/>{% endif %}</w:pPr>{{ runs(column.heading) }}</w:p></w:tc>
{% endfor %}
</w:tr>
{% for is_flagged in flagged %}
{% set row = loop.index0 %}
{# A short table stays on one page. #}
{% set keep = loop.length <= 8 and not loop.last %}
<w:tr><w:trPr><w:cantSplit/></w:trPr>
{% for column in part.columns %}
<w:tc><w:tcPr><w:tcW w:w="{{ part.widths[loop.index0] }}" w:type="dxa"/>{% if is_flagged %}<w:shd w:val="clear" w:color="auto" w:fill="FDF3EA"/>{% endif %}</w:tcPr>
<w:p><w:pPr><w:pStyle w:val="{{ 'TableText' if column.is_text else 'TableNumber' }}"/>{% if keep %}<w:keepNext/>{% endif %}</w:pPr>
{% for line in column.cells[row] %}
{% if loop.first %}{{ runs(line) }}{% else %}<w:r><w:rPr><w:rStyle w:val="TableDetail"/></w:rPr><w:br/></w:r>{{ runs(line, "TableDetail") }}{% endif %}
{% endfor %}
</w:p></w:tc>
{% endfor %}
</w:tr>
{% endfor %}
</w:tbl>
{% endmacro %}

{% macro picture(link, number, name, alternative, width, height) %}
<w:p><w:pPr><w:pStyle w:val="Figure"/></w:pPr><w:r><w:drawing>
<wp:inline xmlns:wp="http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing" xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" xmlns:pic="http://schemas.openxmlformats.org/drawingml/2006/picture" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
<wp:extent cx="{{ width }}" cy="{{ height }}"/><wp:docPr id="{{ number }}" name="{{ name }}" descr="{{ alternative }}"/>
<wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>
<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>
<pic:nvPicPr><pic:cNvPr id="0" name="{{ name }}.png"/><pic:cNvPicPr/></pic:nvPicPr>
<pic:blipFill><a:blip r:embed="{{ link }}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext cx="{{ width }}" cy="{{ height }}"/></a:xfrm><a:prstGeom prst="rect"/></pic:spPr>
</pic:pic></a:graphicData></a:graphic></wp:inline>
</w:drawing></w:r></w:p>
{% endmacro %}

{# A4, with margins of 2 cm. #}
{% macro page() %}
<w:sectPr {{ w }}><w:pgSz w:w="{{ width + 2268 }}" w:h="16838"/>
<w:pgMar w:top="1134" w:right="1134" w:bottom="1134" w:left="1134" w:header="567" w:footer="567" w:gutter="0"/></w:sectPr>
{% endmacro %}

{% macro body(blocks) %}
<w:body {{ w }}>{{ blocks | join }}{{ page() }}</w:body>
{% endmacro %}

{% macro footer() %}
<w:ftr {{ w }}><w:p><w:pPr><w:pStyle w:val="Footer"/></w:pPr>{{ field("PAGE", 1) }}</w:p></w:ftr>
{% endmacro %}

{# Lists 1 and 2 are those of the styles. Each list of cautions then starts again from 1. #}
{% macro numbering(lists) %}
<w:numbering {{ w }}>
{% for style, format, mark in [("ListBullet", "bullet", "•"), ("ListNumber", "decimal", "%1.")] %}
<w:abstractNum w:abstractNumId="{{ loop.index }}"><w:multiLevelType w:val="singleLevel"/>
<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="{{ format }}"/><w:pStyle w:val="{{ style }}"/><w:lvlText w:val="{{ mark }}"/><w:lvlJc w:val="left"/>
<w:pPr><w:ind w:left="425" w:hanging="425"/></w:pPr></w:lvl></w:abstractNum>
{% endfor %}
<w:num w:numId="1"><w:abstractNumId w:val="1"/></w:num>
{% for id in range(2, lists + 3) %}
<w:num w:numId="{{ id }}"><w:abstractNumId w:val="2"/><w:lvlOverride w:ilvl="0"><w:startOverride w:val="1"/></w:lvlOverride></w:num>
{% endfor %}
</w:numbering>
{% endmacro %}

{# Without this, Word opens the file in its mode for old documents. #}
{% macro settings() %}
<w:settings {{ w }}><w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat></w:settings>
{% endmacro %}
