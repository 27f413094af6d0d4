// The page's own addresses, and the routes of the API that belong to them.

/** The station that the address names, if any. */
export const shownMount = () => /^#\/stations\/([\w.-]+)$/.exec(location.hash)?.[1];

export const stationRoute = mount => `api/v1/stations/${mount}`;
