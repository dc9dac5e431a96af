"""The dashboard's front door: `streamlit run app.py`."""

from scorelab.ui.frame import route

route()
