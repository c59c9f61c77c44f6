// A bookmark holds the token of an earlier run. This browser may since have been given the new one.

const latest = localStorage.getItem("token");
if (latest && latest !== new URLSearchParams(location.search).get("token")) {
  location.replace(`/?${new URLSearchParams({ token: latest })}${location.hash}`);
}
