"""Meta's API names a column by its kind and its action, as in `actions:omni_purchase`."""

import re

_COLUMN = re.compile(
    r"(?i)^(?:(?P<value>action_?values?)|actions?|(?P<roas>(?:website_)?purchase_roas))"
    r"[:._ ]+(?:action_type[:._ ]+)?(?P<action>[a-z]+[._][\w.]+|purchase|lead)$"
)
# Where the action took place, in the words of a report's headings. Omni is everywhere.
_PLACES = {
    r"offsite_conversion[._]fb_pixel_|web_in_store_|onsite_web_(?:app_)?": "website ",
    r"onsite_conversion[._]|onsite_app_": "meta ",
    r"app_custom_event[._]fb_mobile_|mobile_(?=app)": "mobile ",
    r"omni_": "",
}


def in_words(name: str) -> str:
    """Return an API's column as a report would head it, and any other name as it is.

    `action_values:offsite_conversion.fb_pixel_purchase` gives `website purchase value`.
    """
    found = _COLUMN.match(name)
    if found is None:
        return name
    action = found["action"].lower()
    for pattern, place in _PLACES.items():
        action = re.sub(f"^(?:{pattern})", place, action)
    if found["value"]:
        return f"{action} value"
    return f"{action} roas" if found["roas"] else action
