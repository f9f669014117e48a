#include "write/xmp.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace pixelpane::xmp {
namespace {

constexpr std::string_view kRdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
constexpr std::string_view kDublinCore = "http://purl.org/dc/elements/1.1/";
constexpr std::string_view kTiff = "http://ns.adobe.com/tiff/1.0/";
constexpr std::string_view kSpace = " \t\r\n";
constexpr std::string_view kEmptyPacket =
    "<?xpacket begin=\"\xEF\xBB\xBF\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>\n<x:xmpmeta xmlns:x=\"adobe:ns:meta/\">"
    "<rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\"/></x:xmpmeta>\n<?xpacket end=\"w\"?>";

// In any namespace, and in lower case. Makers of drones and phones have namespaces of their own.
constexpr std::string_view kPlaceNames[] = {
    "city",          "state",    "country",   "countrycode",      "location",        "locationcreated",
    "locationshown", "latitude", "longitude", "absolutealtitude", "relativealtitude"};

[[noreturn]] void refuse() {
  throw Failure("its XMP is damaged, so it cannot be edited; it can be removed with all the metadata");
}

// A start tag, an end tag or an empty element. The views point into the packet.
struct Tag {
  struct Attribute {
    std::string_view text, name, value;
  };

  std::string_view text, name;
  std::vector<Attribute> attributes;

  bool is_end() const { return text[1] == '/'; }
  int depth_change() const { return is_end() ? -1 : text.ends_with("/>") ? 0 : 1; }
};

// The first one from `at`, past comments and the like.
std::optional<Tag> next_tag(std::string_view xml, size_t at) {
  const auto found = [](size_t position) { return position == std::string_view::npos ? refuse(), 0 : position; };
  while ((at = xml.find('<', at)) != xml.npos) {
    const std::string_view rest = xml.substr(at);
    if (rest.starts_with("<!") || rest.starts_with("<?")) {
      at = found(xml.find(rest.starts_with("<!--") ? "-->" : rest.starts_with("<![") ? "]]>" : ">", at));
      continue;
    }
    const size_t name = rest.starts_with("</") ? 2 : 1;
    size_t end = found(rest.find_first_of(" \t\r\n/>", name));
    Tag tag{{}, rest.substr(name, end - name), {}};
    for (size_t start; rest[start = found(rest.find_first_not_of(" \t\r\n/", end))] != '>';) {
      const size_t open = found(rest.find_first_of("\"'", start)), close = found(rest.find(rest[open], open + 1));
      tag.attributes.push_back({rest.substr(end, close + 1 - end),
                                rest.substr(start, rest.find_first_of(" \t\r\n=", start) - start),
                                rest.substr(open + 1, close - open - 1)});
      end = close + 1;
    }
    tag.text = rest.substr(0, rest.find('>', end) + 1);
    return tag;
  }
  return {};
}

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    result += c == '&' || c == '<' || c == '>' || c == '\r' ? "&#" + std::to_string(c) + ';' : std::string(1, c);
  }
  return result;
}

std::string element(const std::string& name, const std::string& attributes, const std::string& content) {
  return '<' + name + attributes + '>' + content + "</" + name + '>';
}

std::string declaration(const std::string& prefix, std::string_view space) {
  return " xmlns:" + prefix + "=\"" + std::string(space) + '"';
}

class Editor {
 public:
  Editor(std::string_view xml, const Edits& edits, const std::optional<Density>& resolution)
      : xml_(xml), edits_(edits), resolution_(resolution) {}

  std::string run() {
    for (size_t at = 0; const std::optional<Tag> tag = next_tag(xml_, at);) {
      at = end_of(tag->text);
      for (const auto& [_, name, value] : tag->attributes) {
        if (name.starts_with("xmlns:")) spaces_[name.substr(6)] = value;
        if (is(name, kRdf, "about") && about_.empty() && value.find('"') == value.npos) about_ = value;
      }
      if (is(tag->name, kRdf, "RDF") && tag->depth_change() <= 0) return finish(*tag);
      if (!tag->is_end() && goes(tag->name)) {
        at = cut_element(*tag);
        continue;
      }
      for (const auto& [text, name, _] : tag->attributes) {
        if (goes(name)) cut(start_of(text), end_of(text));
      }
    }
    refuse();
  }

 private:
  size_t start_of(std::string_view part) const { return size_t(part.data() - xml_.data()); }
  size_t end_of(std::string_view part) const { return start_of(part) + part.size(); }

  bool is(std::string_view name, std::string_view space, std::string_view local) const {
    const size_t colon = name.find(':');
    const auto known = spaces_.find(name.substr(0, colon));
    return known != spaces_.end() && known->second == space && name.substr(colon + 1) == local;
  }

  bool goes(std::string_view name) {
    for (const auto& [field, _] : edits_.texts) {
      if (is(name, kDublinCore, field.dublin_core)) return true;
      const auto tag = field.exif_tag;
      if (tag && is(name, kTiff, tag == 270 ? "ImageDescription" : tag == 315 ? "Artist" : "Copyright")) return true;
    }
    for (const char* local : {"XResolution", "YResolution", "ResolutionUnit"}) {
      if (resolution_ && is(name, kTiff, local)) return true;
    }
    if (!edits_.strips_location || name.starts_with("xmlns")) return false;
    std::string local(name.substr(name.find(':') + 1));
    std::ranges::transform(local, local.begin(), g_ascii_tolower);
    return local.starts_with("gps") || std::ranges::count(kPlaceNames, local) > 0;
  }

  void cut(size_t start, size_t end) {
    result_ += xml_.substr(copied_, start - copied_);
    copied_ = end;
  }

  size_t cut_element(const Tag& start) {
    size_t end = end_of(start.text);
    for (int depth = start.depth_change(); depth > 0;) {
      const std::optional<Tag> tag = next_tag(xml_, end);
      if (!tag) refuse();
      depth += tag->depth_change();
      end = end_of(tag->text);
    }
    cut(start_of(start.text), end);
    return end;
  }

  // The new properties get a description of their own, which declares all that it uses.
  std::string description() const {
    std::string properties;
    for (const auto& [field, value] : edits_.texts) {
      if (value.empty()) continue;
      const bool is_list = field.dublin_core == "creator";
      const std::string item = element("rdf:li", is_list ? "" : " xml:lang=\"x-default\"", escaped(value));
      properties +=
          element("dc:" + std::string(field.dublin_core), "", element(is_list ? "rdf:Seq" : "rdf:Alt", "", item));
    }
    std::string attributes = declaration("rdf", kRdf) + " rdf:about=\"" + std::string(about_) + '"';
    if (!properties.empty()) attributes += declaration("dc", kDublinCore);
    if (resolution_) {
      const auto ratio = [](double dpi) { return std::to_string(std::llround(dpi * 1000)) + "/1000"; };
      attributes += declaration("tiff", kTiff);
      properties += element("tiff:XResolution", "", ratio(resolution_->x)) +
                    element("tiff:YResolution", "", ratio(resolution_->y)) + element("tiff:ResolutionUnit", "", "2");
    }
    return properties.empty() ? "" : element("rdf:Description", attributes, properties);
  }

  std::string finish(const Tag& last) {
    cut(start_of(last.text), end_of(last.text));
    if (!last.is_end()) result_.append(last.text.substr(0, last.text.size() - 2)).append(">");
    result_ += description() + "</" + std::string(last.name) + '>';
    // Programs leave kilobytes of spaces to grow into, and a JPEG has little room.
    std::string_view rest = xml_.substr(copied_);
    if (const size_t trailer = rest.find("<?xpacket"); trailer != rest.npos) {
      result_.append(rest.substr(0, rest.substr(0, trailer).find_last_not_of(kSpace) + 1)).append("\n");
      rest.remove_prefix(trailer);
    }
    return result_.append(rest);
  }

  const std::string_view xml_;
  const Edits& edits_;
  const std::optional<Density>& resolution_;
  std::map<std::string_view, std::string_view> spaces_;
  std::string_view about_;
  std::string result_;
  size_t copied_ = 0;
};

}  // namespace

std::string upright(std::string packet) {
  for (const std::string_view start : {"tiff:Orientation=\"", "tiff:Orientation='", "<tiff:Orientation>"}) {
    const size_t at = packet.find(start);
    if (at != packet.npos && g_ascii_isdigit(packet[at + start.size()])) packet[at + start.size()] = '1';
  }
  return packet;
}

std::string edited(const std::string& packet, const Edits& edits, const std::optional<Density>& resolution) {
  const bool has_text = std::ranges::any_of(edits.texts, [](const auto& text) { return !text.value.empty(); });
  // Some programs write a packet with nothing in it.
  const bool is_empty =
      packet.find(kRdf) == packet.npos && packet.size() < 4096 && packet.find("Description") == packet.npos;
  if (is_empty && !has_text && !resolution) return packet;
  return Editor(is_empty ? kEmptyPacket : packet, edits, resolution).run();
}

}  // namespace pixelpane::xmp
